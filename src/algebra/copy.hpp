#pragma once

#include <unordered_map>

#include "algebra/operator.hpp"
#include "algebra/statement.hpp"

// Copying plans and replacing columns. All of it reaches into subqueries too.

namespace tine::algebra {

/// What stands in for which column. Only a column can stand in where an operator names one.
class Substitution {
 public:
  void add(ColumnId from, ExpressionPtr to) { replacements_[from] = std::move(to); }
  void add(ColumnId from, Column to) { add(from, reference(to)); }
  bool empty() const { return replacements_.empty(); }

  Column operator()(Column column) const;
  ExpressionPtr operator()(const ExpressionPtr& expression) const;

  /// Replaces the uses of columns, not their definitions, in one operator or in a whole plan.
  void apply_to_operator(Operator& op) const;
  void apply_to_plan(Operator& plan) const;

 private:
  std::unordered_map<ColumnId, ExpressionPtr> replacements_;
};

/// An exact copy, ids and all: for trying out an alternative, or moving a plan out of a Subquery.
OperatorPtr clone(const Operator& plan);
Statement clone(const Statement& statement);

/// A copy that can stand in the same statement as `plan`: what it defines gets new ids, which are
/// added to `renamed`. Whatever `renamed` held before is applied too.
OperatorPtr copy_with_new_ids(const Operator& plan, Statement& statement, Substitution& renamed);

}  // namespace tine::algebra
