#pragma once

#include <limits>
#include <vector>

#include "planner/context.hpp"
#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// What would help the operator above. A plan is free to ignore it.
struct Wish {
  std::vector<SortKey> order;
  /// If the order is kept, only so many leading rows are read.
  double rows = std::numeric_limits<double>::infinity();
};

/// A plan whose operators are chosen and estimated.
struct Planned {
  double rows() const { return plan->estimated_rows; }

  OperatorPtr plan;
  double cost = 0;
  bool ordered = false;  ///< As was wished for.
};

/// Turns logical operators into physical ones, bottom-up.
class OperatorChooser {
 public:
  OperatorChooser(Context& context, const Query& query);

  Planned choose(OperatorPtr op, const Wish& wish = {});

  Context& context() const { return context_; }
  /// The bytes of a row that are likely to be kept when it is materialised.
  double width_of(const Operator& plan) const;

 private:
  Planned choose_source(OperatorPtr op);
  Planned choose_filter(OperatorPtr op, const Wish& wish);
  Planned choose_map(OperatorPtr op, const Wish& wish);
  Planned choose_nested_loop(OperatorPtr op);
  Planned choose_full_join(OperatorPtr op);
  Planned choose_aggregate(OperatorPtr op);
  Planned choose_sort(OperatorPtr op, const Wish& wish);
  Planned choose_limit(OperatorPtr op);
  Planned choose_share(OperatorPtr op);
  Planned choose_other(OperatorPtr op, const Wish& wish);

  /// Plans an input in place and returns its cost.
  double choose_input(Operator& op, size_t index = 0);
  void lower_constant_grouping(OperatorPtr& op);

  Context& context_;
  ColumnSet carried_;  ///< Columns that something other than a condition needs.
};

}  // namespace tine::planner
