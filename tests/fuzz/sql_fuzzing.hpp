#pragma once

#include <cstdlib>

#include "algebra/analysis.hpp"
#include "algebra/traversal.hpp"
#include "tests/binder/schema.hpp"

namespace tine::binder::testing {

/// Short names, which a fuzzer soon finds.
inline const Schema& fuzzed_schema() {
  static const Schema schema(R"(
    create table t (a int primary key, b text default 'b', c numeric(6,2), d date, e int[]);
    create table u (a bigint, f real, g char(3), h boolean, i interval);
    create view v as select a, sum(f) as s from u group by a;
    create procedure p(x int, table r(y int, z text)) { return x; })");
  return schema;
}

/// Aborts unless each plan defines all the columns that it uses, and all values have types.
inline void require_well_formed(const algebra::Statement& statement) {
  for_each_query(statement, [](const algebra::Query& query) {
    if (!free_columns(*query.root).empty() ||
        !algebra::ColumnSet(query.output).is_subset_of(produced_set(*query.root))) {
      std::abort();
    }
    for_each_operator(*query.root, [](const algebra::Operator& op) {
      for_each_expression(op, [](const algebra::ExpressionPtr& value) {
        const auto is_untyped = [](const auto& part) { return part.type.id == TypeId::Unknown; };
        if (any_part(*value, is_untyped)) std::abort();
      });
    });
  });
}

/// Aborts on an error that only a fault of Tine's can cause.
inline void require_users_fault(const Error& error) {
  if (error.state == sqlstate::kInternalError) std::abort();
}

}  // namespace tine::binder::testing
