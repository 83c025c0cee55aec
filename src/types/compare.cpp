#include "types/compare.hpp"

#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "types/array.hpp"
#include "types/numeric.hpp"

namespace tine {
namespace {

template <class T>
int three_way(T a, T b) {
  return (a > b) - (a < b);
}

int compare_floats(double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return three_way(std::isnan(a), std::isnan(b));
  return three_way(a, b);
}

template <class T>
T canonical_float(T value) {
  if (std::isnan(value)) return std::numeric_limits<T>::quiet_NaN();
  return value == 0 ? 0 : value;
}

/// Fills months, then days, as far as each holds: the split depends on the span alone.
Interval canonical_interval(const Interval& value) {
  constexpr int64_t kDay = 86'400'000'000;
  __int128 rest = interval_span(value);
  const auto take = [&rest](int64_t unit) {
    const auto count = std::clamp<__int128>(rest / unit, INT32_MIN, INT32_MAX);
    rest -= count * unit;
    return static_cast<int32_t>(count);
  };
  const int32_t months = take(30 * kDay);
  const int32_t days = take(kDay);
  return {static_cast<int64_t>(rest), days, months};
}

uint64_t mix_word(uint64_t word) {
  const auto product = static_cast<unsigned __int128>(word ^ 0x2d358dccaa6c78a5) *
                       (std::rotl(word, 32) ^ 0x8bb84b93962eacc9);
  return (static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64)) *
         0x9e3779b97f4a7c15;
}

uint64_t mix_wide(__int128 value) {
  return mix_word(static_cast<uint64_t>(value) ^ mix_word(static_cast<uint64_t>(value >> 64)));
}

}  // namespace

int compare(Physical physical, const Datum& a, const Datum& b) {
  switch (physical) {
    case Physical::Int128: return three_way<__int128>(a.wide, b.wide);
    case Physical::Float: return compare_floats(a.real, b.real);
    case Physical::Double: return compare_floats(a.double_precision, b.double_precision);
    case Physical::String: return three_way(a.string.view().compare(b.string.view()), 0);
    case Physical::Numeric: return compare(Numeric::unpack(a.wide), Numeric::unpack(b.wide));
    case Physical::Interval: return three_way(interval_span(a.interval), interval_span(b.interval));
    default: return three_way(a.integer, b.integer);
  }
}

bool equal(Physical physical, const Datum& a, const Datum& b) {
  return physical == Physical::String ? a.string == b.string : compare(physical, a, b) == 0;
}

uint64_t hash(Physical physical, const Datum& value) {
  switch (physical) {
    case Physical::Int128: return mix_wide(value.wide);
    case Physical::Float: return mix_word(std::bit_cast<uint32_t>(canonical_float(value.real)));
    case Physical::Double:
      return mix_word(std::bit_cast<uint64_t>(canonical_float(value.double_precision)));
    case Physical::String: return XXH3_64bits(value.string.data(), value.string.size());
    case Physical::Numeric: return mix_wide(canonical(physical, value).wide);
    case Physical::Interval: return mix_wide(interval_span(value.interval));
    default: return mix_word(static_cast<uint64_t>(value.integer));
  }
}

int compare_arrays(Type element, const Datum& a, const Datum& b) {
  // Generated code compares with the zeros of an empty aggregate state, which are an empty string.
  if (a.string.size() == 0 || b.string.size() == 0)
    return three_way(a.string.size(), b.string.size());
  ArrayReader left(element, a);
  ArrayReader right(element, b);
  while (!left.at_end() && !right.at_end()) {
    const Datum x = left.next();
    const Datum y = right.next();
    const int order =
        x.is_null || y.is_null ? x.is_null - y.is_null : compare(element.physical(), x, y);
    if (order != 0) return order;
  }
  return left.size() != right.size() ? three_way(left.size(), right.size())
                                     : three_way(left.lower_bound(), right.lower_bound());
}

uint64_t hash_array(Type element, const Datum& array) {
  ArrayReader reader(element, array);
  uint64_t state = mix_word(reader.size());
  while (!reader.at_end()) {
    const Datum value = reader.next();
    state = mix_word(state + (value.is_null ? 1 : hash(element.physical(), value)));
  }
  return state;
}

Datum canonical(Physical physical, const Datum& value) {
  switch (physical) {
    case Physical::Float: return Datum::of_float(canonical_float(value.real));
    case Physical::Double: return Datum::of_double(canonical_float(value.double_precision));
    case Physical::Numeric: return Datum::of_wide(Numeric::unpack(value.wide).trimmed().pack());
    case Physical::Interval: return Datum::of_interval(canonical_interval(value.interval));
    default: return value;
  }
}

}  // namespace tine
