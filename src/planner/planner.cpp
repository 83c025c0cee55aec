#include "planner/planner.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "planner/cost/estimator.hpp"
#include "planner/logic/simplify.hpp"
#include "planner/passes/passes.hpp"
#include "planner/summary.hpp"
#include "planner/verify.hpp"

namespace tine::planner {
namespace {

struct Pass {
  std::string_view name;
  void (*run)(Context&, Query&);
  bool optional = true;
  bool needs_join = false;  ///< Has nothing to do without one.
};

constexpr Pass kFlattenSubqueries{"flatten_subqueries", flatten_subqueries, false};
constexpr Pass kInlineShares{"inline_shares", inline_shares, false};
constexpr Pass kRemoveAliases{"remove_aliases", remove_aliases};
constexpr Pass kSimplifyExpressions{"simplify_expressions", simplify_expressions};
constexpr Pass kPruneColumns{"prune_columns", prune_columns};
constexpr Pass kLiftMaps{"lift_maps", lift_maps, true, true};
constexpr Pass kSimplifyJoins{"simplify_joins", simplify_joins, true, true};
constexpr Pass kPushPredicates{"push_predicates", push_predicates};
constexpr Pass kPushAgain{"push_predicates", push_predicates, true, true};
constexpr Pass kUnnest{"unnest", unnest, true, true};
constexpr Pass kDerivePredicates{"derive_predicates", derive_predicates, true, true};
constexpr Pass kReduceGroupKeys{"reduce_group_keys", reduce_group_keys};
constexpr Pass kSimplifyAggregates{"simplify_aggregates", simplify_aggregates};
constexpr Pass kAggregatePartitions{"aggregate_partitions", aggregate_partitions};
constexpr Pass kRepeatCheapShares{"repeat_cheap_shares", repeat_cheap_shares};
constexpr Pass kFactorSums{"factor_sums", factor_sums};
constexpr Pass kFilterShares{"filter_shares", filter_shares};
constexpr Pass kShareCommonPlans{"share_common_plans", share_common_plans, true, true};
constexpr Pass kAggregateEarly{"aggregate_early", aggregate_early, true, true};
constexpr Pass kSplitExtremes{"split_extremes", split_extremes};
constexpr Pass kLimitSorts{"limit_sorts", limit_sorts};
constexpr Pass kChooseOperators{"choose_operators", choose_operators, false};
constexpr Pass kMarkUniqueBuilds{"mark_unique_builds", mark_unique_builds, true, true};

/// From what the binder made to a plan without subqueries.
constexpr Pass kNormalizing[] = {kFlattenSubqueries,
                                 kInlineShares,
                                 kSimplifyExpressions,
                                 kFactorSums,
                                 kSimplifyAggregates,
                                 kRemoveAliases,
                                 kPruneColumns,
                                 kLiftMaps,
                                 kSimplifyJoins,
                                 kPushPredicates,
                                 kUnnest,
                                 kFilterShares};

/// What readies a plan for the choice of its operators.
constexpr Pass kRefining[] = {kReduceGroupKeys, kRemoveAliases,    kLiftMaps,  kSimplifyJoins,
                              kPushAgain,       kDerivePredicates, kPushAgain, kLimitSorts};

/// Rewrites that are kept only if a trial finds them cheaper.
constexpr Pass kReshaping[] = {kShareCommonPlans, kRepeatCheapShares, kAggregatePartitions,
                               kAggregateEarly, kSplitExtremes};

constexpr Pass kFinishing[] = {kChooseOperators, kPruneColumns, kMarkUniqueBuilds};

constexpr std::span<const Pass> kStages[] = {kNormalizing, kRefining, kReshaping, kFinishing};

/// Choices within choose_operators that can be switched off as a pass can.
constexpr std::string_view kOptionalChoices[] = {"reorder_joins", "use_indexes"};

void run_passes(Context& context, Query& query, std::span<const Pass> passes, bool verifying) {
  const auto is_join = [](const Operator& op) { return op.kind == OperatorKind::Join; };
  for (const Pass& pass : passes) {
    if (pass.optional && !context.is_enabled(pass.name)) continue;
    if (pass.needs_join && !any_operator(*query.root, is_join)) continue;
    pass.run(context, query);
    if (verifying) verify(query, pass.name);
  }
}

}  // namespace

Trial try_out(Context& context, const Operator& plan, const Columns& output) {
  Context trial{context.statement, context.options, context.estimator};
  Query query{clone(plan), output};
  run_passes(trial, query, kRefining, false);
  choose_operators(trial, query);
  return {trial.cost, query.root->estimated_rows};
}

Summary optimize(Statement& statement, const Options& options) {
  Estimator estimator(options);
  Context context{statement, options, estimator};
  edit_queries(statement, [&](Query& query) {
    run_passes(context, query, kNormalizing, options.verify);
    run_passes(context, query, kRefining, options.verify);
    run_passes(context, query, kReshaping, options.verify);
    if (std::exchange(context.reshaped, false))
      run_passes(context, query, kRefining, options.verify);
    run_passes(context, query, kFinishing, options.verify);
  });
  if (statement.procedure && context.is_enabled(kSimplifyExpressions.name)) {
    edit_steps(*statement.procedure, [](Step& step) {
      if (step.value) step.value = simplified(step.value);
      for (ExpressionPtr& argument : step.arguments) argument = simplified(argument);
    });
  }
  Summary summary = summarize(statement);
  summary.cost = context.cost;
  return summary;
}

std::vector<PassName> pass_names() {
  std::vector<PassName> names;
  for (const auto passes : kStages) {
    for (const Pass& pass : passes) {
      if (std::ranges::find(names, pass.name, &PassName::name) == names.end()) {
        names.push_back({pass.name, pass.optional});
      }
    }
  }
  for (const std::string_view name : kOptionalChoices) names.push_back({name});
  return names;
}

}  // namespace tine::planner
