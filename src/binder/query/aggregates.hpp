#pragma once

#include <string_view>

#include "binder/scope.hpp"

namespace tine::binder {

/// Leaves the calls with the scope that they belong to, and returns an expression over their
/// results.
ExpressionPtr bind_aggregate(Scope& scope, std::string_view name, const pg::FuncCall& call);

ExpressionPtr bind_grouping(Scope& scope, const pg::GroupingFunc& call);

/// The result of `call`, or of an equal one that the scope has already.
ExpressionPtr add_aggregate_call(Scope& scope, algebra::AggregateCall call, Type result);

/// The arguments of an aggregate; none for count(*).
Expressions bind_aggregate_arguments(Scope& scope, std::string_view name, const pg::FuncCall& call);
/// Null if the call has no FILTER.
ExpressionPtr bind_aggregate_filter(Scope& scope, const pg::FuncCall& call);

/// Both absent, or equal.
bool is_same(const ExpressionPtr& a, const ExpressionPtr& b);
bool is_same(const std::vector<SortKey>& a, const std::vector<SortKey>& b);

/// Gives each volatile input of a call a column among `definitions`. It is then computed once for
/// a row, however many primitives read it, and no other call is taken for the same.
void compute_volatile_inputs(Context& context, std::vector<Definition>& definitions,
                             ExpressionPtr& filter, Expressions& arguments,
                             std::span<SortKey> order = {});

}  // namespace tine::binder
