#include <algorithm>
#include <utility>
#include <vector>

#include "algebra/nulls.hpp"
#include "algebra/partial_aggregation.hpp"
#include "catalog/statistics.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

// Eager aggregation, after Yan and Larson: a table is first aggregated on its own, by the columns
// that the joins and the grouping need, and the partial results are combined after the joins.

namespace tine::planner {
namespace {

/// With less to gain than this, the trial is not worth its time.
constexpr double kFewestRowsToAggregateEarly = 20'000;
constexpr double kLeastRowsPerPartialGroup = 2;

/// A table beneath an Aggregate, with only joins and filters in between.
struct JoinedTable {
  OperatorPtr* slot = nullptr;
  ColumnSet used_above;
  bool padded = false;  ///< An outer join may stand NULLs in for it.
};

bool is_large_table(const Operator& op) {
  if (op.kind == OperatorKind::Filter) return is_large_table(op.input());
  const auto* scan = op.as<TableScan>();
  return scan && catalog::approximate_rows(*scan->table) >= kFewestRowsToAggregateEarly;
}

void find_joined_tables(JoinedTable at, std::vector<JoinedTable>& found) {
  Operator& op = **at.slot;
  if (is_large_table(op)) return found.push_back(std::move(at));
  const Join* join = as_join(op, JoinMethod::Hash);
  if (join ? join->join_kind == JoinKind::Full : op.kind != OperatorKind::Filter) return;
  at.used_above |= used_columns(op);
  find_joined_tables({op.inputs.data(), at.used_above, at.padded}, found);
  if (join && (join->join_kind == JoinKind::Inner || join->join_kind == JoinKind::Left)) {
    const bool padded = at.padded || join->join_kind == JoinKind::Left;
    find_joined_tables({&op.inputs[1], at.used_above, padded}, found);
  }
}

bool can_compute_early(const AggregateCall& call, const JoinedTable& table,
                       const ColumnSet& columns) {
  if (!can_be_split(call) || call.function == AggregateFunction::Any ||
      (table.padded && call.filter))
    return false;
  const auto is_local = [&](const ExpressionPtr& value) {
    return !value || (used_columns(*value).is_subset_of(columns) && !is_risky(*value));
  };
  return is_local(call.argument) && is_local(call.filter) &&
         (!table.padded || !call.argument || propagates_nulls(*call.argument, columns));
}

/// A copy of an Aggregate that sits right on its joins, without the Maps in between.
OperatorPtr with_maps_inlined(const Operator& aggregate) {
  OperatorPtr copy = clone(aggregate);
  while (const auto* map = copy->input().as<Map>()) {
    const auto inlined = inlined_definitions(*map);
    if (!inlined) break;
    inlined->apply_to_operator(*copy);
    replace_by_input(copy->inputs[0]);
  }
  return copy;
}

class EarlyAggregation {
 public:
  EarlyAggregation(Context& context, const Operator& aggregate)
      : context_(context), plan_(with_maps_inlined(aggregate)) {
    find_joined_tables({plan_->inputs.data()}, tables_);
    if (!tables_.empty() && tables_[0].slot == plan_->inputs.data()) tables_.clear();
  }

  size_t table_count() const { return tables_.size(); }

  /// The plan with that table aggregated first, if that is possible and shrinks it.
  OperatorPtr split_at(size_t index) && {
    JoinedTable& table = tables_[index];
    Aggregate& upper = downcast<Aggregate>(*plan_);
    const ColumnSet columns = produced_set(**table.slot);
    auto lower = make<Aggregate>();
    std::vector<Definition> counts;
    for (AggregateCall& call : upper.aggregates) {
      if (can_compute_early(call, table, columns)) {
        const bool counts_padding = table.padded && call.function == AggregateFunction::CountRows;
        split_call(context_.statement, call, *lower, counts);
        if (counts_padding) call.argument = coalesced(call.argument, bigint(1));
      } else if (!picks_a_value(call)) {
        return nullptr;
      }
    }
    if (!group_by_needed(*table.slot, table.used_above | used_columns(upper), *lower)) {
      return nullptr;
    }
    const double rows = try_out(context_, lower->input(), {}).rows;
    if (try_out(context_, *lower, {}).rows * kLeastRowsPerPartialGroup > rows) return nullptr;
    *table.slot = std::move(lower);
    return mapped(std::move(plan_), std::move(counts));
  }

 private:
  /// The keys take over the ids of the table's columns, so that nothing above need change.
  bool group_by_needed(const OperatorPtr& table, const ColumnSet& needed, Aggregate& lower) {
    for (const Column& column : produced_columns(*table)) {
      if (!needed.contains(column.id)) continue;
      if (has_loose_equality(column.type)) return false;
      lower.keys.push_back({column, reference(column)});
    }
    Substitution renamed;
    lower.inputs.push_back(copy_with_new_ids(*table, context_.statement, renamed));
    renamed.apply_to_operator(lower);
    return !lower.keys.empty();
  }

  Context& context_;
  OperatorPtr plan_;
  std::vector<JoinedTable> tables_;
};

void aggregate_early_in(Context& context, OperatorPtr& op) {
  for (OperatorPtr& input : op->inputs) aggregate_early_in(context, input);
  const auto is_join = [](const Operator& o) { return o.kind == OperatorKind::Join; };
  const auto is_shared = [](const Operator& o) { return o.kind == OperatorKind::SharedScan; };
  if (op->kind != OperatorKind::Aggregate || !any_operator(*op, is_join) ||
      any_operator(*op, is_shared) || is_volatile(*op)) {
    return;
  }
  const Columns output = produced_columns(*op);
  const size_t tables = EarlyAggregation(context, *op).table_count();
  std::optional<double> least;
  OperatorPtr best;
  for (size_t i = 0; i < tables; ++i) {
    OperatorPtr split = EarlyAggregation(context, *op).split_at(i);
    if (!split) continue;
    if (!least) least = try_out(context, *op, output).cost * kClearGain;
    const double cost = try_out(context, *split, output).cost;
    if (cost < *least) std::tie(least, best) = std::pair(cost, std::move(split));
  }
  if (!best) return;
  op = std::move(best);
  context.reshaped = true;
}

}  // namespace

void aggregate_early(Context& context, Query& query) { aggregate_early_in(context, query.root); }

}  // namespace tine::planner
