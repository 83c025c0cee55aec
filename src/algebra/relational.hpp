#pragma once

#include <optional>
#include <vector>

#include "algebra/operator.hpp"

namespace tine::algebra {

struct Filter : OperatorOf<OperatorKind::Filter> {
  Expressions conditions;  ///< All must be true; tested in order.
};

struct Map : OperatorOf<OperatorKind::Map> {
  std::vector<Definition> definitions;  ///< Each may use those before it.
};

/// Said of the left input, whichever side is built.
enum class JoinKind : uint8_t {
  Inner,
  Left,
  Full,
  Semi,
  Anti,
  Mark,    ///< Each left row once, with `mark`: the OR of the condition over the right rows.
  Single,  ///< Left, but a second partner is error 21000, unless the join has an `order`.
};

enum class JoinMethod : uint8_t {
  /// Materialises one input and streams the other past it. Without keys, every pair is tested.
  Hash,
  /// Runs the right input once for each left row, whose columns it may use; keeps the left order.
  /// The binder uses it for LATERAL, the planner for index joins. Never Full.
  NestedLoop,
};

struct JoinKey {
  ExpressionPtr left;  ///< Both sides have one Physical and scale.
  ExpressionPtr right;
  bool nulls_equal = false;
};

/// One way in which two rows may be partners, of several that an OR allows.
struct JoinBranch {
  std::vector<JoinKey> keys;
  Expressions left_conditions;
  Expressions right_conditions;
};

/// An inequality that partners satisfy, strictly or not. Both sides have one Physical and scale.
struct JoinBound {
  ExpressionPtr left;
  ExpressionPtr right;
  bool left_is_less = true;
};

struct Join : OperatorOf<OperatorKind::Join> {
  JoinKind join_kind = JoinKind::Inner;
  JoinMethod method = JoinMethod::Hash;
  /// NestedLoop: the right input must not run ahead of the left, so it is never unnested.
  bool lazy = false;
  bool build_left = false;    ///< Hash: which input is materialised. Any kind may use either.
  bool unique_build = false;  ///< Hash: no two built rows have equal keys.
  std::vector<JoinKey> keys;  ///< Hash: equalities that the planner moved out of `conditions`.
  Expressions conditions;     ///< Rows are partners if all keys match and all these are true.

  Column mark;
  /// Mark: for a partner, the term to OR into `mark`, which may be NULL; TRUE if absent. Where it
  /// is a single equality of the two sides, the compiler hashes on it too.
  ExpressionPtr mark_test;
  /// Single: of several partners, the first in this order is taken. The right side is built.
  std::vector<SortKey> order;

  // Hash: how to find the partners among rows with the same keys, without trying all. These follow
  // from `conditions` or from `mark_test`, which still decide.

  /// Partners satisfy one of these. If there is a mark test, it is true only in the first. Unless
  /// the join is Inner, the right side is built.
  std::vector<JoinBranch> branches;
  /// The built rows are sorted by their side of this, which `order` agrees with if there is one.
  std::optional<JoinBound> sorted_bound;
  std::optional<JoinBound> other_bound;
};

/// Filter, Map, Limit, LockRows and the streamed side of a join keep the order that Sort made.
struct Sort : OperatorOf<OperatorKind::Sort> {
  std::vector<SortKey> keys;
  ExpressionPtr limit;  ///< If present and not NULL: only so many leading rows are needed.
};

/// Counts are bigints that are fixed while it runs; absent or NULL means no limit, or no offset.
struct Limit : OperatorOf<OperatorKind::Limit> {
  ExpressionPtr count;
  ExpressionPtr offset;
};

struct UnionAll : OperatorOf<OperatorKind::UnionAll> {
  Columns columns;
  std::vector<Columns> sources;  ///< For each input, its columns of the same types.
};

/// Materialises `columns` of input 0 once, then produces input 1, in which SharedScans read them.
struct Share : OperatorOf<OperatorKind::Share> {
  uint32_t id = 0;  ///< Drawn from the same counter as column ids.
  Columns columns;
};

/// WITH RECURSIVE: input 0, then input 1 again and again, with its SharedScan reading the rows of
/// the round before, until a round adds none.
struct Recursion : OperatorOf<OperatorKind::Recursion> {
  uint32_t id = 0;
  bool distinct = false;
  Columns columns;
  std::vector<Columns> sources;
};

}  // namespace tine::algebra
