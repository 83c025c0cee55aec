#pragma once

#include "types/function.hpp"

/// The functions that the binder builds SQL's constructs from. They trust their arguments' types,
/// so they are not in the registry and no statement can name them.
namespace tine::lowering {

// The last steps of aggregates that keep their values. Each first takes those, as Collected says.
// It is NULL if there are none, and all but the first skip NULLs.

extern const Function kArrayOfValues;
/// (…, separator)
extern const Function kJoinStrings;
/// For separators that differ from row to row: packs (string, separator) for kJoinPieces.
extern const Function kPackPiece;
extern const Function kJoinPieces;
/// (…, whether the order is descending, a fraction or an array of them)
extern const Function kContinuousPercentile;
extern const Function kDiscretePercentile;
/// (…, whether the order is descending)
extern const Function kMode;

/// Two doubles as one argument of an aggregate. They travel in the bits of a `kPointType`.
struct Point {
  double x;
  double y;
};
inline constexpr Type kPointType = Type::decimal(Type::kMaxPrecision, 0);
/// (x, y)
extern const Function kPackPoint;

/// (count, sum, sum of squares, whether of a sample), of exact numbers.
extern const Function kExactVariance;
extern const Function kExactDeviation;

/// (value, array, if less, if equal, if greater): the OR of a comparison with each element.
extern const Function kAnyElement;
/// A window frame's offset, once it has proved to be neither NULL nor negative.
extern const Function kFrameOffset;
/// (key, step, whether it is the upper bound), of doubles. It cannot overflow, and an infinite step
/// back from infinity bounds nothing.
extern const Function kFloatBound;
/// The text form of a record with these members.
extern const Function kRecordText;

}  // namespace tine::lowering
