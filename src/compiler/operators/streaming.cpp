#include <cstdint>
#include <vector>

#include "algebra/analysis.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/join_filters.hpp"
#include "compiler/operators/translators.hpp"

// The operators that hold no rows.

namespace tine::compiler {
namespace {

/// The value of LIMIT or OFFSET, or `otherwise` if it is absent or NULL.
ir::Value row_count(Scope& scope, const algebra::ExpressionPtr& count, int64_t otherwise,
                    SqlState state, std::string_view if_negative) {
  ir::Builder& b = scope.builder();
  if (!count) return b.i64(otherwise);
  const SqlValue value = evaluate(scope, *count);
  const ir::Value rows = select(value.is_null(), b.i64(otherwise), value.value);
  b.fail_if(rows < 0, state, if_negative);
  return rows;
}

}  // namespace

void translate(Producer& producer, Scope& scope, const algebra::Filter& filter,
               const Demand& demand, Consumer consume) {
  producer.produce(scope, filter.input(), demand.through(filter),
                   [&](Scope& row) { when(row, filter.conditions, [&] { consume(row); }); });
}

void translate(Producer& producer, Scope& scope, const algebra::Map& map, const Demand& demand,
               Consumer consume) {
  Demand below{demand.columns, demand.concurrent,
               filters_below(demand.join_filters, map.definitions, true)};
  for (auto it = map.definitions.rbegin(); it != map.definitions.rend(); ++it) {
    if (algebra::volatility(*it->value) == Volatility::Volatile)
      below.columns.insert(it->column.id);
    if (below.columns.contains(it->column.id)) algebra::add_used_columns(*it->value, below.columns);
  }
  producer.produce(scope, map.input(), below, [&](Scope& input) {
    Scope row(&input);
    for (const algebra::Definition& definition : map.definitions) {
      if (!below.columns.contains(definition.column.id)) continue;
      const auto compute = [&] { return evaluate(row, *definition.value); };
      if (plain_column(*definition.value)) {
        row.define_lazily(definition.column.id, compute);
      } else {
        row.define(definition.column.id, compute());
      }
    }
    consume(row);
  });
}

void translate(Producer& producer, Scope& scope, const algebra::Limit& limit, const Demand& demand,
               Consumer consume) {
  ir::Builder& b = scope.builder();
  const ir::Variable to_skip(row_count(scope, limit.offset, 0, sqlstate::kInvalidRowCountInOffset,
                                       "OFFSET must not be negative"));
  const ir::Variable to_pass(row_count(scope, limit.count, INT64_MAX,
                                       sqlstate::kInvalidRowCountInLimit,
                                       "LIMIT must not be negative"));
  b.if_then(to_pass.get() != 0, [&] {
    producer.produce_until(scope, limit.input(), demand.columns, [&](Scope& row, ir::Label stop) {
      const ir::Label next = b.block("next");
      if (limit.offset) {
        to_skip.set(to_skip.get() - 1);
        b.jump_if(to_skip.get() >= 0, next);
      }
      consume(row);
      to_pass.set(to_pass.get() - 1);
      b.jump_if(to_pass.get() == 0, stop);
      b.enter(next);
    });
  });
}

}  // namespace tine::compiler
