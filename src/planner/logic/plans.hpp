#pragma once

#include <optional>
#include <vector>

#include "planner/logic/expressions.hpp"

// Building small pieces of plans, and telling their shapes.

namespace tine::planner {

/// These two add nothing for an empty list.
OperatorPtr filtered(OperatorPtr input, Expressions conditions);
OperatorPtr mapped(OperatorPtr input, std::vector<Definition> definitions);
OperatorPtr limited(OperatorPtr input, int64_t count);
std::unique_ptr<Join> joined(JoinKind kind, OperatorPtr left, OperatorPtr right,
                             Expressions conditions = {});
/// An inner join that runs `right` for each row of `left`, and stays that way.
std::unique_ptr<Join> lazily_joined(OperatorPtr left, OperatorPtr right);
OperatorPtr one_row();
OperatorPtr no_rows(Columns columns);

/// Replaces `op` by one of its inputs.
void replace_by_input(OperatorPtr& op, size_t index = 0);
/// Puts `op` on top of the plan in `slot`, as its first input.
void insert_above(OperatorPtr& slot, OperatorPtr op);

/// `op` if it is a join of this method, else null.
Join* as_join(Operator& op, JoinMethod method);
const Join* as_join(const Operator& op, JoinMethod method);

/// All that must be true of partners: keys and conditions.
Expressions join_conditions(const Join& join);
/// Whether it does more than compute rows, or computes others each time.
bool is_volatile(const Operator& plan);
bool has_exactly_one_row(const Operator& plan);
/// Whether two runs of the plan give the very same rows. Sums of floats and ties under a limit may
/// differ.
bool is_repeatable(const Operator& plan);
/// Whether its rows come in an order that a Sort made.
bool is_sorted(const Operator& plan);
size_t operator_count(const Operator& plan);

/// Whether the result is one of the argument's values, however often each occurs.
bool picks_a_value(const AggregateCall& call);
/// Whether two aggregates over the same rows give the same result.
bool compute_alike(const AggregateCall& a, const AggregateCall& b);

/// The definitions of a Map in terms of its input. Nothing if one is volatile or grows too large.
std::optional<Substitution> inlined_definitions(const Map& map);

}  // namespace tine::planner
