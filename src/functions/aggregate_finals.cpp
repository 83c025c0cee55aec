#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "functions/collected.hpp"
#include "functions/lowering.hpp"
#include "types/array.hpp"
#include "types/calendar.hpp"
#include "types/compare.hpp"
#include "types/numeric.hpp"

namespace tine::lowering {
namespace {

Datum array_of_values(const Call& call) {
  const Collected values(call);
  if (values.empty()) return Datum::null();
  ArrayBuilder array(values.type());
  values.for_each_row([&](const char* row) { array.add(values.value_in(row)); });
  return array.finish(call.scratch);
}

/// A value of string_agg, with the separator that goes before it unless it is the first.
struct StringPiece {
  std::string_view separator;
  std::string_view text;
};

/// Measures first, so that the result is built once and in place.
template <class ReadPiece>
Datum join_collected(const Call& call, ReadPiece read_piece) {
  const Collected values(call);
  const auto for_each_part = [&](auto visit) {
    bool any = false;
    values.for_each_row([&](const char* row) {
      const Datum value = values.value_in(row);
      if (value.is_null) return;
      const StringPiece piece = read_piece(value);
      if (std::exchange(any, true)) visit(piece.separator);
      visit(piece.text);
    });
    return any;
  };
  size_t size = 0;
  if (!for_each_part([&](std::string_view part) { size += part.size(); })) return Datum::null();
  if (size > String::kMaxSize)
    throw Error(sqlstate::kProgramLimitExceeded, "the result of string_agg is too long");
  return build_string(size, call.scratch, [&](char* out) {
    for_each_part([&](std::string_view part) { out += part.copy(out, part.size()); });
  });
}

Datum join_collected_strings(const Call& call) {
  return join_collected(call, [&](const Datum& value) {
    return StringPiece{call[2].is_null ? "" : call.text(2), value.string.view()};
  });
}

Datum pack_string_piece(const Call& call) {
  if (call[0].is_null) return Datum::null();
  const std::string_view separator = call[1].is_null ? "" : call.text(1);
  std::string length;
  ByteWriter(length).put(static_cast<uint32_t>(separator.size()));
  return join_strings({length, separator, call.text(0)}, call.scratch);
}

Datum join_collected_pieces(const Call& call) {
  return join_collected(call, [](const Datum& packed) {
    ByteReader reader(packed.string.view());
    return StringPiece{reader.get_string(), reader.rest()};
  });
}

Datum pack_point(const Call& call) {
  return Datum::of_wide(
      std::bit_cast<__int128>(Point{call[0].double_precision, call[1].double_precision}));
}

/// (n * sum of squares - sum^2) / (n * degrees of freedom), with PostgreSQL's scale.
template <bool kTakesRoot>
Datum exact_spread(const Call& call) {
  const int64_t count = call[0].integer;
  const int64_t degrees = count - call[3].integer;
  if (degrees <= 0) return Datum::null();
  Numeric sum = Numeric::of(call.types[1], call[1]);
  Numeric squares = Numeric::of(call.types[2], call[2]);
  if (squares.precision() + Numeric{count}.precision() > Numeric::kMaxDigits) {
    // Taking both sums about a whole number near the mean keeps the products small.
    const Numeric center = divide_whole(sum, {count});
    const Numeric raw_sum = std::exchange(sum, subtract(sum, multiply({count}, center)));
    squares = subtract(squares, multiply(center, add(raw_sum, sum)));
  }
  const Numeric scaled = subtract(multiply({count}, squares), multiply(sum, sum));
  if (scaled.digits <= 0) return Numeric().datum();
  const Numeric variance = divide(scaled, {__int128{count} * degrees});
  return (kTakesRoot ? square_root_at(variance, variance.scale) : variance).datum();
}

}  // namespace

const Function kArrayOfValues{
    .name = "array_agg", .implementation = array_of_values, .strict = false};
const Function kJoinStrings{
    .name = "string_agg", .implementation = join_collected_strings, .strict = false};
const Function kPackPiece{
    .name = "pack_piece", .implementation = pack_string_piece, .strict = false};
const Function kJoinPieces{
    .name = "string_agg", .implementation = join_collected_pieces, .strict = false};
const Function kPackPoint{
    .name = "point", .implementation = pack_point, .intrinsic = Intrinsic::Point};
const Function kExactVariance{"variance", exact_spread<false>};
const Function kExactDeviation{"stddev", exact_spread<true>};

}  // namespace tine::lowering
