#include "runtime/functions.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <new>
#include <tuple>

#include "functions/like.hpp"
#include "memory/charged.hpp"
#include "runtime/execution.hpp"
#include "types/compare.hpp"
#include "types/decimal.hpp"
#include "types/numeric.hpp"
#include "types/search.hpp"
#include "types/utf8.hpp"

namespace tine::runtime {
namespace {

String string_from_words(int64_t head, int64_t tail) {
  return std::bit_cast<String>(std::array{head, tail});
}

Datum datum_from_words(int64_t low, int64_t high) {
  return Datum::of_wide(std::bit_cast<__int128>(std::array{low, high}));
}

uint32_t size_in_head(int64_t head) { return static_cast<uint32_t>(head); }

/// Where `value` is, or else the empty place where it belongs.
Datum& place_in_set(const ConstantSet& set, const Datum& value) {
  for (uint64_t at = hash(set.type, value);; ++at) {
    Datum& place = set.places[at & (set.places.size() - 1)];
    if (place.is_null || equal(set.type, place, value)) return place;
  }
}

/// The engine's functions take names and settings, which they copy a few times without a charge.
void require_room_for_copies(const CallSite& site, const Datum* arguments) {
  constexpr size_t kCopies = 4;
  size_t bytes = 0;
  for (size_t i = 0; i < site.types.size(); ++i) {
    if (!arguments[i].is_null && site.types[i].physical() == Physical::String)
      bytes += arguments[i].string.size();
  }
  std::ignore = MemoryCharge(kCopies * bytes);
}

}  // namespace

void call_function(Worker& worker, const CallSite& site, const Datum* arguments, Datum& result) {
  // Generated code polls once for a batch of rows, and a single call may take milliseconds.
  poll_interrupt();
  if (site.needs_session) [[unlikely]]
    require_room_for_copies(site, arguments);
  const Scratch::Mark before = worker.scratch.mark();
  // In place: a copy would read by halves what was written by words, and wait for that.
  new (&result) Datum(site.implementation({{arguments, site.types.size()},
                                           site.types,
                                           site.result,
                                           worker.scratch,
                                           *worker.execution->context.environment}));
  if (worker.scratch.mark().next != before.next && site.result.physical() != Physical::String)
    worker.scratch.rewind(before);
}

int compare_words(Physical physical, int64_t left_low, int64_t left_high, int64_t right_low,
                  int64_t right_high) noexcept {
  if (physical == Physical::Numeric) {
    // Digits of one word, scaled by a factor of one word, cannot overflow.
    const Numeric left = Numeric::unpack(datum_from_words(left_low, left_high).wide);
    const Numeric right = Numeric::unpack(datum_from_words(right_low, right_high).wide);
    const int shift = right.scale - left.scale;
    if (fits_word(shift > 0 ? left.digits : right.digits) &&
        std::abs(shift) <= Type::kMaxInt64Precision) {
      const __int128 a = left.digits * kPowersOfTen[std::max(shift, 0)];
      const __int128 b = right.digits * kPowersOfTen[std::max(-shift, 0)];
      return (a > b) - (a < b);
    }
  }
  return compare(physical, datum_from_words(left_low, left_high),
                 datum_from_words(right_low, right_high));
}

uint64_t hash_words(Physical physical, int64_t low, int64_t high) noexcept {
  // Generated code mixes the bits.
  if (physical == Physical::Interval)
    return static_cast<uint64_t>(interval_span(datum_from_words(low, high).interval));
  if (physical == Physical::Numeric) {
    const Numeric value = Numeric::unpack(datum_from_words(low, high).wide).trimmed();
    return static_cast<uint64_t>(value.digits) * (Numeric::kMaxScale + 1) + value.scale +
           static_cast<uint64_t>(value.digits >> 57);
  }
  return hash(physical, datum_from_words(low, high));
}

int64_t rough_order_of_words(Physical physical, int64_t low, int64_t high) noexcept {
  const Datum value = datum_from_words(low, high);
  if (physical == Physical::String) {
    uint64_t first = 0;
    std::memcpy(&first, value.string.data(), sizeof first);
    return static_cast<int64_t>(__builtin_bswap64(first) ^ uint64_t{1} << 63);
  }
  constexpr int kKeptScale = 6;
  const std::optional<__int128> number = physical == Physical::Interval
                                             ? interval_span(value.interval)
                                             : Numeric::unpack(value.wide).digits_at(kKeptScale);
  if (!number) return value.wide < 0 ? INT64_MIN : INT64_MAX;
  return static_cast<int64_t>(std::clamp<__int128>(*number, INT64_MIN, INT64_MAX));
}

int compare_array_words(TypeId element, int64_t left_low, int64_t left_high, int64_t right_low,
                        int64_t right_high) noexcept {
  return compare_arrays(element, datum_from_words(left_low, left_high),
                        datum_from_words(right_low, right_high));
}

uint64_t hash_array_words(TypeId element, int64_t low, int64_t high) noexcept {
  return hash_array(element, datum_from_words(low, high));
}

uint64_t hash_long_string(int64_t head, const char* bytes) noexcept {
  return XXH3_64bits(bytes, size_in_head(head));
}

int64_t count_characters(int64_t head, const char* bytes) noexcept {
  return utf8::length({bytes, size_in_head(head)});
}

void divide_numerics(int64_t left_low, int64_t left_high, int64_t right_low, int64_t right_high,
                     Int128& quotient) {
  quotient = divide(Numeric::unpack(datum_from_words(left_low, left_high).wide),
                    Numeric::unpack(datum_from_words(right_low, right_high).wide))
                 .pack();
}

void add_numerics(int64_t left_low, int64_t left_high, int64_t right_low, int64_t right_high,
                  Int128& sum) {
  sum = add(Numeric::unpack(datum_from_words(left_low, left_high).wide),
            Numeric::unpack(datum_from_words(right_low, right_high).wide))
            .pack();
}

bool long_strings_equal(int64_t head, const char* left, const char* right) noexcept {
  return std::memcmp(left, right, size_in_head(head)) == 0;
}

const char* copy_long_string(Scratch& scratch, int64_t head, const char* bytes) {
  char* copy = scratch.allocate(size_in_head(head));
  std::memcpy(copy, bytes, size_in_head(head));
  return copy;
}

bool string_starts_with(int64_t head, int64_t tail, const std::string_view& literal) noexcept {
  const String text = string_from_words(head, tail);
  return text.view().starts_with(literal);
}

bool string_ends_with(int64_t head, int64_t tail, const std::string_view& literal) noexcept {
  const String text = string_from_words(head, tail);
  return text.view().ends_with(literal);
}

bool string_contains(int64_t head, int64_t tail, const std::string_view& literal) noexcept {
  const String text = string_from_words(head, tail);
  return find_text(text.view(), literal) != std::string_view::npos;
}

bool string_is_like(int64_t head, int64_t tail, const std::string_view& pattern) {
  const String text = string_from_words(head, tail);
  return like(text.view(), pattern);
}

void ConstantSet::insert(const Datum& value) { place_in_set(*this, value) = value; }

bool ConstantSet::contains(const Datum& value) const noexcept {
  return !place_in_set(*this, value).is_null;
}

}  // namespace tine::runtime
