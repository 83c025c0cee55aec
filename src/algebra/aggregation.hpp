#pragma once

#include <vector>

#include "algebra/operator.hpp"

namespace tine::algebra {

/// The binder builds the others from these: avg is a sum over a count, and the statistics of
/// exact numbers are sums of powers.
enum class AggregateFunction : uint8_t {
  CountRows,
  Count,
  Sum,  ///< The result's type may be wider than the argument's, with the same scale; checked.
  Min,  ///< Also bool_and.
  Max,  ///< Also bool_or.
  Any,  ///< The value in some row, NULL or not: for columns that the group keys determine.
  BitAnd,
  BitOr,
  BitXor,
  /// All values, NULLs included, in `order` or else in that of the rows, as lowering::Collected.
  /// array_agg and string_agg are scalar functions of that.
  Collect,
  Gather,  ///< The same without NULLs and in any order, for percentiles.
  /// The sum of (x - mean of x) * (y - mean of y). The argument is a lowering::Point, or a double
  /// that stands for both.
  Comoment,
};

struct AggregateCall {
  Column result;
  AggregateFunction function = AggregateFunction::CountRows;
  ExpressionPtr argument;
  ExpressionPtr filter;
  bool distinct = false;
  std::vector<SortKey> order;
};

/// Produces only its own columns. Without keys there is exactly one row, even for no input.
struct Aggregate : OperatorOf<OperatorKind::Aggregate> {
  std::vector<Definition> keys;
  std::vector<AggregateCall> aggregates;
};

enum class WindowFunction : uint8_t {
  Aggregate,
  RowNumber,
  Rank,
  DenseRank,
  PercentRank,
  CumeDist,
  Ntile,  ///< (buckets)
  Lag,    ///< (value, offset, default)
  Lead,
  FirstValue,  ///< (value)
  LastValue,
  NthValue,  ///< (value, n)
};

struct Frame {
  enum class Unit : uint8_t { Rows, Range, Groups };
  enum class Exclusion : uint8_t { None, CurrentRow, Group, Ties };
  enum class Edge : uint8_t {
    UnboundedPreceding,
    Preceding,
    CurrentRow,
    Following,
    UnboundedFollowing
  };

  struct Bound {
    Edge edge = Edge::CurrentRow;
    /// For Preceding and Following. Rows and Groups: a bigint distance. Range: the value at the
    /// bound, computed from the current row's only sort key, and of that key's type.
    ExpressionPtr offset;
  };

  Unit unit = Unit::Range;
  Bound start{Edge::UnboundedPreceding};
  Bound end;
  Exclusion exclusion = Exclusion::None;
};

struct WindowCall {
  Column result;
  WindowFunction function = WindowFunction::Aggregate;
  AggregateFunction aggregate = AggregateFunction::CountRows;
  Expressions arguments;
  ExpressionPtr filter;
  Frame frame;
};

/// Adds the calls' results to each input row.
struct Window : OperatorOf<OperatorKind::Window> {
  Expressions partition;
  std::vector<SortKey> order;
  std::vector<WindowCall> calls;
  /// If not 0: nothing needs a row that so many others of its partition come before.
  uint32_t leading_rows = 0;
};

}  // namespace tine::algebra
