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
/// The sum of the squared distances of doubles from their mean.
extern const Function kSquaredDeviations;
/// Packs (x, y) for kCrossDeviations, which sums the products of their distances from their means.
extern const Function kPackPoint;
extern const Function kCrossDeviations;
/// (sorted values, a fraction or an array of them)
extern const Function kContinuousPercentile;
extern const Function kDiscretePercentile;
/// (sorted values)
extern const Function kMode;

/// (count, sum, sum of squares, whether of a sample), of exact numbers.
extern const Function kExactVariance;
extern const Function kExactDeviation;

/// (value, array, if less, if equal, if greater): the OR of a comparison with each element.
extern const Function kAnyElement;
/// A window frame's offset, once it has proved to be neither NULL nor negative.
extern const Function kFrameOffset;
/// The text form of a record with these members.
extern const Function kRecordText;

}  // namespace tine::lowering
