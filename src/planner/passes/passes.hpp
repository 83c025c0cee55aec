#pragma once

#include "planner/context.hpp"
#include "planner/logic/expressions.hpp"

// Each pass rewrites one query into an equivalent one. planner.cpp says in which order they run.

namespace tine::planner {

/// Turns every subquery expression into a dependent (nested-loop) join.
void flatten_subqueries(Context& context, Query& query);

/// Puts a shared plan that is read only once where it is read, and drops one that is never read.
void inline_shares(Context& context, Query& query);

/// Replaces columns that merely rename others.
void remove_aliases(Context& context, Query& query);

/// Folds constants and brings conditions into the form that later passes look for.
void simplify_expressions(Context& context, Query& query);

/// Moves computations from between joins to above them, so that the joins can be reordered.
void lift_maps(Context& context, Query& query);

/// Weakens joins: outer to inner or anti, single to left, and semi to inner.
void simplify_joins(Context& context, Query& query);

/// Moves each condition as far down as it can go.
void push_predicates(Context& context, Query& query);

/// Turns dependent joins into ordinary ones, unless they are cheaper as they are.
void unnest(Context& context, Query& query);

/// Adds the conditions on single tables that follow from equalities and from ORs.
void derive_predicates(Context& context, Query& query);

/// Drops the group keys that others determine, and groupings of rows that are distinct already.
void reduce_group_keys(Context& context, Query& query);

/// Computes each aggregate once, and counts rows where no value can be NULL.
void simplify_aggregates(Context& context, Query& query);

/// Derives many sums such as `sum(x + 1)` and `sum(2 * x)` from that of x.
void factor_sums(Context& context, Query& query);

/// Leaves out of a shared plan the rows that none of its readers wants.
void filter_shares(Context& context, Query& query);

/// Turns aggregates over whole partitions into a grouping and a join, where that is cheaper than
/// sorting.
void aggregate_partitions(Context& context, Query& query);

/// Gives each reader of a shared join its own copy, where computing the rows is cheaper than
/// storing them.
void repeat_cheap_shares(Context& context, Query& query);

/// Aggregates a table before it is joined, where that is cheaper.
void aggregate_early(Context& context, Query& query);

/// Computes a join or an aggregation that occurs twice only once, where that is cheaper.
void share_common_plans(Context& context, Query& query);

/// Finds several minima and maxima one at a time, where indexes make that cheaper.
void split_extremes(Context& context, Query& query);

/// Tells a Sort under a Limit, and a Window under a condition on a rank, how many rows are wanted.
void limit_sorts(Context& context, Query& query);

/// Drops the columns, computations and joins that nothing needs.
void prune_columns(Context& context, Query& query);

/// Chooses join orders, join methods and access paths by cost, and estimates every operator.
void choose_operators(Context& context, Query& query);

/// Notes which hash tables have no duplicate keys.
void mark_unique_builds(Context& context, Query& query);

struct Trial {
  double cost = 0;
  double rows = 0;
};

/// Estimates are rough, so a rewrite for cost must leave no more than this share of it.
inline constexpr double kClearGain = 0.9;

/// What `plan` would come to after the passes that follow unnesting. It is left as it is.
Trial try_out(Context& context, const Operator& plan, const Columns& output);

}  // namespace tine::planner
