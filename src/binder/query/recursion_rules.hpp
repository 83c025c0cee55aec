#pragma once

#include <cstdint>
#include <string_view>

#include "algebra/operator.hpp"
#include "base/error.hpp"
#include "parser/reflection.hpp"
#include "parser/tree.hpp"

// Where a recursive query may refer to itself. A reference reads only the last round, so it must
// not stand where the rows of earlier rounds would have changed the result.

namespace tine::binder {

/// Whether `query` has an unqualified relation of this name, at any depth.
bool names_relation(const pg::Message& query, std::string_view name);

/// 42P19: "recursive reference to query `name` must not appear `rule`".
Error bad_recursion(std::string_view name, std::string_view rule);

/// Whether `plan` reads the recursion `id`, outside its subqueries. Throws if that is on the
/// nullable side of an outer join.
bool check_recursive_read(const algebra::Operator& plan, uint32_t id, std::string_view name);

/// Throws if `name` is subtracted by EXCEPT, or its rows are counted by EXCEPT or INTERSECT ALL.
void check_set_operands(const pg::SelectStmt& select, std::string_view name);

}  // namespace tine::binder
