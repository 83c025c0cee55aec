#pragma once

#include <vector>

#include "binder/scope.hpp"

namespace tine::binder {

/// GROUP BY. Grouping sets need no operator of their own: each input row is paired with the number
/// of each set, and a key is NULL in the sets that lack it.
class Grouping {
 public:
  /// Gives a type to the fields that serve as keys.
  Grouping(Scope& scope, const pg::SelectStmt& select, Fields& fields);

  /// Evaluates what the keys need beyond the FROM clause. Call it first.
  void add_input(OperatorPtr& plan);
  /// An expression over the input as one over keys and aggregates; throws 42803 if it is none.
  ExpressionPtr regroup(const ExpressionPtr& value);
  /// Call it last.
  void add_aggregate(OperatorPtr& plan, bool needs_input);

 private:
  /// Sorted indexes into `keys_`.
  using KeySet = std::vector<size_t>;
  using KeySets = std::vector<KeySet>;

  KeySets bind_element(const pg::Node& node, Fields& fields);
  KeySet bind_keys(const pg::Node& node, Fields& fields);
  /// Each field of the select list is a key of its own, even if another has the same value: in
  /// `SELECT x AS a, x AS b ... GROUP BY a, ROLLUP (b)`, only b becomes NULL.
  size_t add_key(const ExpressionPtr& value, bool is_field);
  /// The key that is this very expression, or else the first equal one; `keys_.size()` if none is.
  size_t find_key(const ExpressionPtr& value) const;
  bool is_in_every_set(size_t key) const;
  bool is_determined(const Range& range) const;
  ExpressionPtr ungrouped_column(algebra::ColumnId column);
  void group_by_all_keys(OperatorPtr& plan, std::vector<Definition>& counts);
  ExpressionPtr expand_sets(OperatorPtr& plan);
  ExpressionPtr grouping_value(const GroupingCall& call, const ExpressionPtr& set) const;

  Scope& scope_;
  Context& context_;
  std::vector<Definition> keys_;
  KeySets sets_;
  algebra::ColumnSet input_;
};

}  // namespace tine::binder
