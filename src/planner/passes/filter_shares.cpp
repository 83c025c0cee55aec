#include <vector>

#include "algebra/analysis.hpp"
#include "algebra/copy.hpp"
#include "algebra/operators.hpp"
#include "planner/logic/expressions.hpp"
#include "planner/logic/plans.hpp"
#include "planner/logic/simplify.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// For each reader of the Share, what the Filter right above it demands, in terms of the Share's
/// columns.
void find_demands(const Operator& op, const Share& share, const Expressions& above,
                  Expressions& demands) {
  if (const auto* scan = op.as<SharedScan>(); scan && scan->id == share.id) {
    Substitution sources;
    for (const TableColumn& read : scan->columns)
      sources.add(read.column.id, share.columns[read.position]);
    demands.push_back(sources(conjunction(above)));
  }
  const auto* filter = op.as<Filter>();
  for (const OperatorPtr& input : op.inputs)
    find_demands(*input, share, filter ? filter->conditions : Expressions{}, demands);
}

void filter_shares_in(Context& context, Operator& op) {
  // A later Share may read this one, and pass its own conditions down to it.
  for (size_t i = op.inputs.size(); i-- > 1;) filter_shares_in(context, op.input(i));
  if (auto* share = op.as<Share>(); share && !is_volatile(share->input(0))) {
    Expressions demands;
    find_demands(share->input(1), *share, {}, demands);
    // Conditions on single columns are the ones that get far down.
    const ExpressionPtr any = compose(ExpressionKind::Or, TypeId::Boolean, std::move(demands));
    Expressions implied;
    for (const Column& column : share->columns) {
      if (any->arguments.empty() || has_loose_equality(column.type)) continue;
      if (const auto condition = implied_by_disjunction(*any, ColumnSet({column})))
        add_conjuncts(simplified(condition), implied);
    }
    if (!implied.empty()) {
      Query shared{filtered(std::move(share->inputs[0]), std::move(implied))};
      push_predicates(context, shared);
      share->inputs[0] = std::move(shared.root);
    }
  }
  if (!op.inputs.empty()) filter_shares_in(context, op.input(0));
}

}  // namespace

void filter_shares(Context& context, Query& query) { filter_shares_in(context, *query.root); }

}  // namespace tine::planner
