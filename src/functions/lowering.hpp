#pragma once

#include "types/function.hpp"

/// The functions that the binder builds SQL's constructs from. They trust their arguments' types,
/// so they are not in the registry and no statement can name them.
namespace tine::lowering {

// The last steps of aggregates. Each takes an array of the collected values, skips the NULLs in it,
// and is NULL if none is left.

extern const Function kBitAnd;
extern const Function kBitOr;
extern const Function kBitXor;
/// (strings, separator)
extern const Function kJoinStrings;
/// For separators that differ from row to row: packs (string, separator) for kJoinPieces.
extern const Function kPackPiece;
extern const Function kJoinPieces;
/// (sorted values, a fraction or an array of them)
extern const Function kContinuousPercentile;
extern const Function kDiscretePercentile;
/// (sorted values)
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
