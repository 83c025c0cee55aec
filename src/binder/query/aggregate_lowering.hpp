#pragma once

#include <string_view>

#include "binder/context.hpp"

// SQL's aggregates in terms of the few that the algebra has.

namespace tine::binder {

/// Where the primitive aggregates of one call go: to a group or to a window frame.
class AggregateSink {
 public:
  virtual ~AggregateSink() = default;

  virtual bool is_distinct() const = 0;
  /// Of the first key of its order.
  virtual bool is_descending() const { return false; }
  /// Returns the primitive's result.
  virtual ExpressionPtr add(algebra::AggregateFunction function, Type result,
                            ExpressionPtr argument) = 0;

  ExpressionPtr count(ExpressionPtr argument);
  /// In a type that cannot wrap.
  ExpressionPtr sum(ExpressionPtr argument);
  /// Applies one of the functions that take a lowering::Collected to all of `values`, and to
  /// `more`.
  ExpressionPtr over_all(algebra::AggregateFunction keeping, const Function& function, Type result,
                         ExpressionPtr values, const Expressions& more = {});
  /// Of doubles that are NULL in the same rows.
  ExpressionPtr comoment(ExpressionPtr x, ExpressionPtr y);
};

bool is_aggregate(std::string_view name);
bool is_ordered_set_aggregate(std::string_view name);

/// The last argument of an ordered-set aggregate is its sort key.
ExpressionPtr lower_aggregate(Context& context, std::string_view name, const Expressions& arguments,
                              AggregateSink& sink);

}  // namespace tine::binder
