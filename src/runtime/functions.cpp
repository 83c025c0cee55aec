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
#include "types/word_division.hpp"

namespace tine::runtime {
namespace {

String string_from_words(int64_t head, int64_t tail) {
  return std::bit_cast<String>(std::array{head, tail});
}

__int128 wide_from_words(int64_t low, int64_t high) {
  return static_cast<__int128>(static_cast<unsigned __int128>(high) << 64 |
                               static_cast<uint64_t>(low));
}

Datum datum_from_words(int64_t low, int64_t high) {
  return Datum::of_wide(wide_from_words(low, high));
}

Numeric numeric_from_words(int64_t low, int64_t high) {
  return Numeric::unpack(wide_from_words(low, high));
}

/// The digits of two numerics at the greater of their scales, if it takes only a multiplication
/// that cannot overflow.
[[gnu::always_inline]] inline bool align_scales(Numeric& left, Numeric& right) {
  const int scale = std::max(left.scale, right.scale);
  if (scale - std::min(left.scale, right.scale) > Type::kMaxInt64Precision) return false;
  for (Numeric* each : {&left, &right}) {
    if (!fits_precision(each->digits, Numeric::kMaxDigits - (scale - each->scale))) return false;
    *each = {each->digits * static_cast<int64_t>(kPowersOfTen[scale - each->scale]), scale};
  }
  return true;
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
    Numeric left = numeric_from_words(left_low, left_high);
    Numeric right = numeric_from_words(right_low, right_high);
    if (align_scales(left, right))
      return (left.digits > right.digits) - (left.digits < right.digits);
  }
  return compare(physical, datum_from_words(left_low, left_high),
                 datum_from_words(right_low, right_high));
}

uint64_t hash_words(Physical physical, int64_t low, int64_t high) noexcept {
  // Generated code mixes the bits.
  if (physical == Physical::Interval)
    return static_cast<uint64_t>(interval_span(datum_from_words(low, high).interval));
  if (physical == Physical::Numeric) {
    const Numeric value = numeric_from_words(low, high).trimmed();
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
  const Numeric left = numeric_from_words(left_low, left_high);
  const Numeric right = numeric_from_words(right_low, right_high);
  const bool are_words = fits_word(left.digits) && fits_word(right.digits);
  if (are_words && divide_words(static_cast<int64_t>(left.digits), left.scale,
                                static_cast<int64_t>(right.digits), right.scale, quotient))
    return;
  quotient =
      divide(numeric_from_words(left_low, left_high), numeric_from_words(right_low, right_high))
          .pack();
}

void add_numerics(int64_t left_low, int64_t left_high, int64_t right_low, int64_t right_high,
                  Int128& sum) {
  Numeric left = numeric_from_words(left_low, left_high);
  Numeric right = numeric_from_words(right_low, right_high);
  if (align_scales(left, right) &&
      fits_precision(left.digits + right.digits, Numeric::kMaxDigits)) {
    sum = (left.digits + right.digits) * (Numeric::kMaxScale + 1) + left.scale;
  } else {
    sum = add(numeric_from_words(left_low, left_high), numeric_from_words(right_low, right_high))
              .pack();
  }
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
