#include "index/key.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace tine::index {
namespace {

/// Bits that order as the number does, with -0 equal to 0 and every NaN above infinity.
template <class Bits, class Float>
Bits ordered_bits(Float value) {
  constexpr Bits kSign = Bits{1} << (8 * sizeof(Bits) - 1);
  if (std::isnan(value)) return std::numeric_limits<Bits>::max();
  if (value == 0) return kSign;
  const auto bits = std::bit_cast<Bits>(value);
  return bits & kSign ? ~bits : bits | kSign;
}

/// A month counts as 30 days.
__int128 total_microseconds(Interval interval) {
  constexpr int64_t kMicrosecondsPerDay = 86'400'000'000;
  const __int128 days = int64_t{interval.months} * 30 + interval.days;
  return days * kMicrosecondsPerDay + interval.microseconds;
}

}  // namespace

void KeyBuffer::append_other(Physical physical, const Datum& value) {
  switch (physical) {
    case Physical::Float: return begin_with(ordered_bits<uint32_t>(value.real), 4);
    case Physical::Double: return begin_with(ordered_bits<uint64_t>(value.double_precision), 8);
    case Physical::String: return append_string(value.string.view());
    case Physical::Numeric: return append_numeric(value);
    case Physical::Interval: return append_wide(total_microseconds(value.interval));
    default: return append_wide(value.wide);
  }
}

void KeyBuffer::append_wide(__int128 value) {
  begin_with_integer(static_cast<int64_t>(value >> 64), 8);
  append_bits(static_cast<uint64_t>(value), 8);
}

// A signed exponent, then the digits shifted left as far as they go: 1.5 and 1.50 get one key.
void KeyBuffer::append_numeric(const Datum& value) {
  constexpr __int128 kExa = 1'000'000'000'000'000'000;
  constexpr int kExponentBias = 256;
  __int128 digits = value.wide >> 7;
  if (digits == 0) return begin_with_integer(0, 2);
  const int sign = digits < 0 ? -1 : 1;
  int exponent = kExponentBias - static_cast<int>(value.wide & 127);
  for (digits *= sign; digits < 10 * kExa * kExa; digits *= 10) --exponent;
  begin_with_integer(sign * exponent, 2);
  append_wide(sign * digits);
}

// Byte 0 ends a string, so bytes 0 and 1 of the text become 1 1 and 1 2.
void KeyBuffer::append_string(std::string_view text) {
  if (!text.empty()) escape(static_cast<uint8_t>(text.front()));
  size_t size = size_;
  for (const char character : text) {
    if (size >= kCapacity) break;
    auto byte = static_cast<uint8_t>(character);
    if (byte <= 1) [[unlikely]] {
      bytes_[size++] = 1;
      ++byte;
    }
    bytes_[size++] = static_cast<char>(byte);
  }
  size_ = std::min(size, kCapacity);
  append_bits(0, 1);
}

}  // namespace tine::index
