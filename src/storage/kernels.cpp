#include "storage/kernels.hpp"

#include <bit>
#include <type_traits>

#include "storage/cell.hpp"

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "storage/kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tine::storage::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Tag, class Mask>
HWY_INLINE uint64_t bits_of(Tag tag, Mask mask) {
  uint8_t bytes[8] = {};
  hn::StoreMaskBits(tag, mask, bytes);
  return load_unaligned<uint64_t>(bytes);
}

template <class T>
HWY_INLINE uint64_t word_in_range(const T* values, CodeRange range) {
  // Shifted so that a signed comparison, which every instruction set has, orders them unsigned.
  using Signed = std::make_signed_t<T>;
  constexpr T kSign = T{1} << (8 * sizeof(T) - 1);
  const hn::ScalableTag<Signed> tag;
  const auto low = hn::Set(tag, static_cast<Signed>(range.low + kSign));
  const auto span = hn::Set(tag, static_cast<Signed>(range.span + kSign));
  const auto is_outside = [&](size_t i) HWY_ATTR {
    return hn::Gt(hn::Sub(hn::LoadU(tag, reinterpret_cast<const Signed*>(values) + i), low), span);
  };
  uint64_t outside = 0;
#if HWY_TARGET == HWY_AVX2
  // AVX2 has no mask of 16-bit lanes. Highway's stand-in, PEXT, is microcode before Zen 3.
  if constexpr (sizeof(T) == 2) {
    const hn::ScalableTag<uint8_t> bytes;
    for (size_t i = 0; i < 64; i += hn::Lanes(bytes)) {
      const auto first = hn::BitCast(bytes, hn::VecFromMask(tag, is_outside(i)));
      const auto second = hn::BitCast(bytes, hn::VecFromMask(tag, is_outside(i + hn::Lanes(tag))));
      outside |= bits_of(bytes, hn::MaskFromVec(hn::ConcatOdd(bytes, second, first))) << i;
    }
    return ~outside;
  }
#endif
  for (size_t i = 0; i < 64; i += hn::Lanes(tag)) outside |= bits_of(tag, is_outside(i)) << i;
  return ~outside;
}

template <class T>
void keep_typed(const char* bytes, uint32_t count, std::span<const CodeRange> ranges, bool negated,
                uint64_t* HWY_RESTRICT mask) {
  const auto* values = reinterpret_cast<const T*>(bytes);
  const uint64_t flip = negated ? ~uint64_t{0} : 0;
  if (ranges.size() == 1) {
    const CodeRange range = ranges[0];
    for (uint32_t i = 0; i < count; i += 64)
      mask[i / 64] &= word_in_range(values + i, range) ^ flip;
    return;
  }
  for (uint32_t i = 0; i < count; i += 64) {
    uint64_t inside = 0;
    for (const CodeRange range : ranges) inside |= word_in_range(values + i, range);
    mask[i / 64] &= inside ^ flip;
  }
}

void KeepInRanges(const char* values, uint32_t width, uint32_t count,
                  std::span<const CodeRange> ranges, bool negated, uint64_t* mask) {
  switch (width) {
    case 1: return keep_typed<uint8_t>(values, count, ranges, negated, mask);
    case 2: return keep_typed<uint16_t>(values, count, ranges, negated, mask);
    case 4: return keep_typed<uint32_t>(values, count, ranges, negated, mask);
    default: return keep_typed<uint64_t>(values, count, ranges, negated, mask);
  }
}

template <class T>
void keep_floats(const T* values, uint32_t count, T low, T high, bool negated, uint64_t* mask) {
  const hn::ScalableTag<T> tag;
  for (uint32_t word = 0; word * 64 < count; ++word) {
    uint64_t inside = 0;
    for (size_t i = 0; i < 64; i += hn::Lanes(tag)) {
      const auto loaded = hn::LoadU(tag, values + word * 64 + i);
      const auto within =
          hn::And(hn::Ge(loaded, hn::Set(tag, low)), hn::Le(loaded, hn::Set(tag, high)));
      inside |= bits_of(tag, within) << i;
    }
    mask[word] &= negated ? ~inside : inside;
  }
}

void KeepInFloatRange(const char* values, uint32_t width, uint32_t count, double low, double high,
                      bool negated, uint64_t* mask) {
  if (width == sizeof(double))
    return keep_floats(reinterpret_cast<const double*>(values), count, low, high, negated, mask);
  keep_floats<float>(reinterpret_cast<const float*>(values), count, low, high, negated, mask);
}

/// BitWeaving/V: from the lowest bit up, 64 codes at a time are compared with both ends of a range.
template <int kBits>
void keep_planes(const uint64_t* HWY_RESTRICT planes, uint32_t words,
                 std::span<const CodeRange> ranges, bool negated, uint64_t* HWY_RESTRICT mask) {
  uint64_t inside[kBlockRows / 64] = {};
  for (const CodeRange range : ranges) {
    for (uint32_t word = 0; word < words; ++word) {
      uint64_t not_below = UINT64_MAX;
      uint64_t above = 0;
      for (int bit = 0; bit < kBits; ++bit) {
        const uint64_t set = planes[word * kBits + bit];
        const uint64_t low_is_clear = (range.low >> bit & 1) - 1;
        const uint64_t high_is_clear = ((range.low + range.span) >> bit & 1) - 1;
        not_below = (set & not_below) | ((set | not_below) & low_is_clear);
        above = (set & above) | ((set | above) & high_is_clear);
      }
      inside[word] |= not_below & ~above;
    }
  }
  for (uint32_t word = 0; word < words; ++word)
    mask[word] &= negated ? ~inside[word] : inside[word];
}

void KeepInBitPlanes(const uint64_t* planes, uint32_t bits, uint32_t count,
                     std::span<const CodeRange> ranges, bool negated, uint64_t* mask) {
  const uint32_t words = (count + 63) / 64;
  switch (bits) {
    case 1: return keep_planes<1>(planes, words, ranges, negated, mask);
    case 2: return keep_planes<2>(planes, words, ranges, negated, mask);
    case 3: return keep_planes<3>(planes, words, ranges, negated, mask);
    default: return keep_planes<4>(planes, words, ranges, negated, mask);
  }
}

template <int kBits>
void join_planes(const uint64_t* planes, uint32_t count, uint8_t* HWY_RESTRICT codes) {
  const hn::ScalableTag<uint8_t> tag;
  for (uint32_t first = 0; first < count; first += 64, planes += kBits) {
    for (size_t row = 0; row < 64; row += hn::Lanes(tag)) {
      auto joined = hn::Zero(tag);
      for (int bit = kBits - 1; bit >= 0; --bit) {
        const uint64_t rest = planes[bit] >> row;
        const auto set = hn::LoadMaskBits(tag, reinterpret_cast<const uint8_t*>(&rest));
        joined = hn::Sub(hn::Add(joined, joined), hn::VecFromMask(tag, set));
      }
      hn::StoreU(joined, tag, codes + first + row);
    }
  }
}

void JoinBitPlanes(const uint64_t* planes, uint32_t bits, uint32_t count, uint8_t* codes) {
  switch (bits) {
    case 1: return join_planes<1>(planes, count, codes);
    case 2: return join_planes<2>(planes, count, codes);
    case 3: return join_planes<3>(planes, count, codes);
    default: return join_planes<4>(planes, count, codes);
  }
}

size_t FindLikely(std::string_view text, std::string_view needle, size_t from) {
  const hn::ScalableTag<uint8_t> tag;
  const size_t last = needle.size() - 1;
  const auto has = [&](size_t offset) HWY_ATTR {
    return hn::Eq(hn::LoadU(tag, reinterpret_cast<const uint8_t*>(text.data()) + from + offset),
                  hn::Set(tag, needle[offset]));
  };
  for (; from + last + hn::Lanes(tag) <= text.size(); from += hn::Lanes(tag)) {
    const uint64_t hits = bits_of(tag, hn::And(hn::And(has(0), has(last)), has(last / 2)));
    if (hits != 0) return from + std::countr_zero(hits);
  }
  return std::min(text.find(needle, from), text.size());
}

using EightPositions [[gnu::vector_size(16)]] = uint16_t;

/// The set bits of each byte.
constexpr auto kBitPositions = [] {
  std::array<std::array<uint16_t, 8>, 256> table{};
  for (unsigned byte = 0; byte < 256; ++byte)
    for (unsigned bit = 0, count = 0; bit < 8; ++bit)
      if (byte >> bit & 1) table[byte][count++] = bit;
  return table;
}();

uint32_t ListPositions(const uint64_t* mask, uint16_t* HWY_RESTRICT positions) {
  constexpr int kSparse = 4;
  uint16_t* out = positions;
  for (uint16_t first = 0; first < kBlockRows; first += 64) {
    uint64_t word = mask[first / 64];
    const int count = __builtin_popcountll(word);
    if (count <= kSparse) {
      // Always four steps: a loop that ends with the bits would mispredict.
      for (int i = 0; i < kSparse; ++i, word &= word - 1) out[i] = first + std::countr_zero(word);
      out += count;
      continue;
    }
    EightPositions base = EightPositions{} + first;
    for (int i = 0; i < 8; ++i, word >>= 8, base += 8) {
      store_unaligned(out, load_unaligned<EightPositions>(&kBitPositions[word & 255]) + base);
      out += __builtin_popcountll(word & 255);
    }
  }
  return out - positions;
}

template <class Code, class Out>
void widen_typed(const char* bytes, uint32_t count, Out base, Out step, Out* HWY_RESTRICT out) {
  if constexpr (sizeof(Code) <= sizeof(Out)) {
    using Unpromoted = std::common_type_t<Out, unsigned>;
    const auto* codes = reinterpret_cast<const Code*>(bytes);
    const size_t padded = (size_t{count} + 63) / 64 * 64;
    if (step == 1) {
      for (size_t i = 0; i < padded; ++i) out[i] = base + codes[i];
    } else {
      for (size_t i = 0; i < padded; ++i) out[i] = base + Unpromoted{codes[i]} * step;
    }
  }
}

template <class Out>
void widen_to(const char* codes, uint32_t code_width, uint32_t count, Out base, Out step,
              char* bytes) {
  auto* out = reinterpret_cast<Out*>(bytes);
  switch (code_width) {
    case 1: return widen_typed<uint8_t>(codes, count, base, step, out);
    case 2: return widen_typed<uint16_t>(codes, count, base, step, out);
    case 4: return widen_typed<uint32_t>(codes, count, base, step, out);
    default: return widen_typed<uint64_t>(codes, count, base, step, out);
  }
}

void WidenCodes(const char* codes, uint32_t code_width, uint32_t count, uint64_t base,
                uint64_t step, char* out, uint32_t out_width) {
  switch (out_width) {
    case 1: return widen_to<uint8_t>(codes, code_width, count, base, step, out);
    case 2: return widen_to<uint16_t>(codes, code_width, count, base, step, out);
    case 4: return widen_to<uint32_t>(codes, code_width, count, base, step, out);
    default: return widen_to<uint64_t>(codes, code_width, count, base, step, out);
  }
}

template <class Produce>
HWY_INLINE CodeRange range_over(size_t count, Produce produce) {
  int64_t low = INT64_MAX;
  int64_t high = INT64_MIN;
  for (size_t i = 0; i < count; ++i) {
    const int64_t value = produce(i);
    low = value < low ? value : low;
    high = value > high ? value : high;
  }
  return {static_cast<uint64_t>(low), static_cast<uint64_t>(high) - low};
}

CodeRange RangeOf(const uint64_t* values, size_t count) {
  return range_over(count, [&](size_t i) HWY_ATTR { return static_cast<int64_t>(values[i]); });
}

template <class Cell>
CodeRange widen_signed(const char* cells, size_t count, uint64_t* HWY_RESTRICT out) {
  return range_over(count, [&](size_t i) HWY_ATTR {
    const auto value = int64_t{load_unaligned<Cell>(cells + i * sizeof(Cell))};
    out[i] = value;
    return value;
  });
}

CodeRange WidenIntegers(const char* cells, uint32_t width, size_t count, uint64_t* out) {
  switch (width) {
    case 1: return widen_signed<int8_t>(cells, count, out);
    case 2: return widen_signed<int16_t>(cells, count, out);
    case 4: return widen_signed<int32_t>(cells, count, out);
    default: return widen_signed<int64_t>(cells, count, out);
  }
}

uint32_t CountRuns(const uint64_t* values, size_t count) {
  uint64_t runs = count > 0;
  for (size_t i = 1; i < count; ++i) runs += values[i] != values[i - 1];
  return runs;
}

}  // namespace tine::storage::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tine::storage {

HWY_EXPORT(KeepInRanges);
HWY_EXPORT(KeepInFloatRange);
HWY_EXPORT(FindLikely);
HWY_EXPORT(KeepInBitPlanes);
HWY_EXPORT(JoinBitPlanes);
HWY_EXPORT(ListPositions);
HWY_EXPORT(WidenCodes);
HWY_EXPORT(RangeOf);
HWY_EXPORT(WidenIntegers);
HWY_EXPORT(CountRuns);

void keep_in_ranges(const char* values, uint32_t width, uint32_t count,
                    std::span<const CodeRange> ranges, bool negated, BlockMask& mask) {
  HWY_DYNAMIC_DISPATCH(KeepInRanges)(values, width, count, ranges, negated, mask.data());
}

void keep_in_float_range(const char* values, uint32_t width, uint32_t count, double low,
                         double high, bool negated, BlockMask& mask) {
  HWY_DYNAMIC_DISPATCH(KeepInFloatRange)(values, width, count, low, high, negated, mask.data());
}

void keep_in_bit_planes(const uint64_t* planes, uint32_t bits, uint32_t count,
                        std::span<const CodeRange> ranges, bool negated, BlockMask& mask) {
  HWY_DYNAMIC_DISPATCH(KeepInBitPlanes)(planes, bits, count, ranges, negated, mask.data());
}

void join_bit_planes(const uint64_t* planes, uint32_t bits, uint32_t count, uint8_t* codes) {
  HWY_DYNAMIC_DISPATCH(JoinBitPlanes)(planes, bits, count, codes);
}

size_t find_likely(std::string_view text, std::string_view needle, size_t from) {
  return HWY_DYNAMIC_DISPATCH(FindLikely)(text, needle, from);
}

uint32_t list_positions(const BlockMask& mask, uint16_t* positions) {
  return HWY_DYNAMIC_DISPATCH(ListPositions)(mask.data(), positions);
}

void widen_codes(const char* codes, uint32_t code_width, uint32_t count, uint64_t base,
                 uint64_t step, char* out, uint32_t out_width) {
  HWY_DYNAMIC_DISPATCH(WidenCodes)(codes, code_width, count, base, step, out, out_width);
}

CodeRange range_of(std::span<const uint64_t> values) {
  return HWY_DYNAMIC_DISPATCH(RangeOf)(values.data(), values.size());
}

CodeRange widen_integers(const char* cells, uint32_t width, std::span<uint64_t> out) {
  return HWY_DYNAMIC_DISPATCH(WidenIntegers)(cells, width, out.size(), out.data());
}

uint32_t count_runs(std::span<const uint64_t> values) {
  return HWY_DYNAMIC_DISPATCH(CountRuns)(values.data(), values.size());
}

}  // namespace tine::storage
#endif
