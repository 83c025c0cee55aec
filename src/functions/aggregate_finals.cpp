#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "functions/lowering.hpp"
#include "types/array.hpp"
#include "types/calendar.hpp"
#include "types/compare.hpp"
#include "types/numeric.hpp"

namespace tine::lowering {
namespace {

/// The collected values that are not NULL.
ChargedVector<Datum> collected_values(const Call& call) {
  if (call[0].is_null) return {};
  ChargedVector<Datum> values = array_elements(call.types[0].element(), call[0]);
  std::erase_if(values, [](const Datum& value) { return value.is_null; });
  return values;
}

template <class Operation>
Datum combine_collected_bits(const Call& call) {
  const ChargedVector<Datum> values = collected_values(call);
  if (values.empty()) return Datum::null();
  int64_t bits = values.front().integer;
  for (size_t i = 1; i < values.size(); ++i) bits = Operation()(bits, values[i].integer);
  return Datum::of_int(bits);
}

/// A value of string_agg, with the separator that goes before it unless it is the first.
struct StringPiece {
  std::string_view separator;
  std::string_view text;
};

/// Measures first, so that the result is built once and in place.
template <class ReadPiece>
Datum join_collected(const Call& call, ReadPiece read_piece) {
  if (call[0].is_null) return Datum::null();
  const auto for_each_part = [&](auto visit) {
    bool any = false;
    for (ArrayReader reader(call.types[0].element(), call[0]); !reader.at_end();) {
      const Datum value = reader.next();
      if (value.is_null) continue;
      const StringPiece piece = read_piece(value);
      if (std::exchange(any, true)) visit(piece.separator);
      visit(piece.text);
    }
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
    return StringPiece{call[1].is_null ? "" : call.text(1), value.string.view()};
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

Datum interpolate_between(Type type, const Datum& low, const Datum& high, double weight) {
  if (type.id == TypeId::Double) {
    return Datum::of_double(low.double_precision +
                            weight * (high.double_precision - low.double_precision));
  }
  // What is left of a month or of a day spills into the next smaller field.
  const Interval& a = low.interval;
  const Interval& b = high.interval;
  const double months = weight * (static_cast<double>(b.months) - a.months);
  const double days =
      weight * (static_cast<double>(b.days) - a.days) + 30 * (months - std::trunc(months));
  const long double microseconds =
      weight * (static_cast<long double>(b.microseconds) - a.microseconds) +
      kMicrosPerDay * (days - std::trunc(days));
  return Datum::of_interval({std::llrint(a.microseconds + microseconds),
                             static_cast<int32_t>(a.days + static_cast<int64_t>(days)),
                             static_cast<int32_t>(a.months + static_cast<int64_t>(months))});
}

Datum continuous_percentile_of(Type type, Row sorted, double fraction) {
  const double place = fraction * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<size_t>(place);
  const double weight = place - static_cast<double>(below);
  return weight == 0 ? sorted[below]
                     : interpolate_between(type, sorted[below], sorted[below + 1], weight);
}

Datum discrete_percentile_of(Type /*type*/, Row sorted, double fraction) {
  const auto count = static_cast<size_t>(std::ceil(fraction * static_cast<double>(sorted.size())));
  return sorted[std::max<size_t>(count, 1) - 1];
}

template <Datum (*percentile_of)(Type, Row, double)>
Datum collected_percentiles(const Call& call) {
  const ChargedVector<Datum> sorted = collected_values(call);
  if (sorted.empty()) return Datum::null();
  const Type type = call.types[0].element();
  const auto at = [&](const Datum& fraction) {
    if (fraction.is_null) return fraction;
    if (!(fraction.double_precision >= 0 && fraction.double_precision <= 1)) {
      throw Error(sqlstate::kNumericValueOutOfRange, "percentile value {} is not between 0 and 1",
                  fraction.double_precision);
    }
    return percentile_of(type, sorted, fraction.double_precision);
  };
  if (!call.types[1].is_array()) return at(call[1]);
  ChargedVector<Datum> results = array_elements(TypeId::Double, call[1]);
  std::ranges::transform(results, results.begin(), at);
  return make_array(type, results, call.scratch);
}

Datum most_frequent_value(const Call& call) {
  const ChargedVector<Datum> sorted = collected_values(call);
  Datum best = Datum::null();
  size_t longest = 0;
  for (size_t start = 0, end = 0; start < sorted.size(); start = end) {
    while (end < sorted.size() && equal(call.result.physical(), sorted[start], sorted[end])) ++end;
    if (end - start <= longest) continue;
    longest = end - start;
    best = sorted[start];
  }
  return best;
}

/// (n * sum of squares - sum^2) / (n * degrees of freedom), with PostgreSQL's scale.
template <bool kTakesRoot>
Datum exact_spread(const Call& call) {
  const int64_t count = call[0].integer;
  const int64_t degrees = count - call[3].integer;
  if (degrees <= 0) return Datum::null();
  // Both sums are first taken about a whole number near the mean, which keeps the products small.
  const Numeric raw_sum = Numeric::of(call.types[1], call[1]);
  const Numeric center = divide_whole(raw_sum, {count});
  const Numeric sum = subtract(raw_sum, multiply({count}, center));
  const Numeric squares =
      subtract(Numeric::of(call.types[2], call[2]), multiply(center, add(raw_sum, sum)));
  const Numeric scaled = subtract(multiply({count}, squares), multiply(sum, sum));
  if (scaled.digits <= 0) return Numeric().datum();
  const Numeric variance = divide(scaled, {__int128{count} * degrees});
  if (!kTakesRoot) return variance.datum();
  const Numeric root = square_root(variance);
  const std::optional<__int128> rounded = root.digits_at(variance.scale);
  return (rounded ? Numeric{*rounded, variance.scale} : root).datum();
}

}  // namespace

const Function kBitAnd{"bit_and", combine_collected_bits<std::bit_and<>>};
const Function kBitOr{"bit_or", combine_collected_bits<std::bit_or<>>};
const Function kBitXor{"bit_xor", combine_collected_bits<std::bit_xor<>>};
const Function kJoinStrings{
    .name = "string_agg", .implementation = join_collected_strings, .strict = false};
const Function kPackPiece{
    .name = "pack_piece", .implementation = pack_string_piece, .strict = false};
const Function kJoinPieces{"string_agg", join_collected_pieces};
const Function kPackPoint{"point", pack_point};
const Function kContinuousPercentile{"percentile_cont",
                                     collected_percentiles<continuous_percentile_of>};
const Function kDiscretePercentile{"percentile_disc",
                                   collected_percentiles<discrete_percentile_of>};
const Function kMode{"mode", most_frequent_value};
const Function kExactVariance{"variance", exact_spread<false>};
const Function kExactDeviation{"stddev", exact_spread<true>};

}  // namespace tine::lowering
