#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#include "storage/cell.hpp"
#include "storage/frozen_format.hpp"
#include "storage/kernels.hpp"
#include "storage/scan_spec.hpp"

namespace tine::storage {

/// Reads a frozen blob, which it does not own.
class FrozenVector {
 public:
  FrozenVector() = default;
  explicit FrozenVector(const char* blob)
      : blob_(blob),
        header_(load_unaligned<FrozenHeader>(blob)),
        nulls_(header_.nulls ? section<uint8_t>(header_.nulls) : nullptr) {}
  /// Any number of NULLs, which need no blob.
  static FrozenVector all_null(Physical physical);

  const FrozenHeader& header() const { return header_; }
  std::string_view blob() const { return {blob_, header_.size}; }
  /// Whether its dictionary points to strings elsewhere, so that the blob cannot go to disk as it
  /// is.
  bool shares_strings() const {
    return header_.physical == Physical::String && header_.strings == 0;
  }
  /// "constant", "truncated", "dictionary", "shared_dictionary" or "plain", with "+rle" for runs.
  std::string_view encoding_name() const;

  void load(uint32_t row, Datum& out) const {
    out.is_null = nulls_ && nulls_[row];
    if (header_.coding == Coding::Plain) return load_plain(row, out);
    load_code(code_at(row), out);
  }
  void prefetch(uint32_t row) const {
    if (header_.run_count > 0) return;
    if (header_.code_bits != 0)
      __builtin_prefetch(bit_planes(row));
    else if (header_.coding != Coding::Plain)
      __builtin_prefetch(blob_ + header_.codes + size_t{row} * header_.code_width);
    else if (header_.values == 0)
      __builtin_prefetch(blob_ + header_.strings + size_t{row} * header_.string_size);
    else
      __builtin_prefetch(blob_ + header_.values + size_t{row} * plain_entry_size());
  }

  /// The second step of a prefetch: a string's bytes or entry, which what came first points to.
  void prefetch_string(uint32_t row) const {
    if (header_.physical != Physical::String || header_.values == 0) return;
    if (header_.coding == Coding::Plain)
      __builtin_prefetch(blob_ + header_.strings + section<uint32_t>(header_.values)[row]);
    else if (header_.run_count == 0)
      __builtin_prefetch(section<StringWords>(header_.values) + code_at(row));
  }

  /// The value that a code stands for.
  void load_code(uint64_t code, Datum& out) const {
    if (header_.coding == Coding::Offset) {
      out.wide = static_cast<int64_t>(header_.base + code * header_.step);
    } else if (header_.physical == Physical::String) {
      out.string = dictionary_string(code);
    } else {
      load_cell(header_.physical, blob_ + header_.values + code * width_of(header_.physical), out);
    }
  }

  // The rest work on `count` rows from `begin`, which lie in one block and start it.

  /// Null if no row is NULL.
  const uint8_t* nulls(uint32_t begin) const { return nulls_ ? nulls_ + begin : nullptr; }
  CodeSummary summary(uint32_t begin) const {
    return header_.summaries ? section<CodeSummary>(header_.summaries)[begin / kBlockRows]
                             : CodeSummary{0, 0};
  }
  /// Null unless it has plain strings with filters.
  const BlockFilter* filter(uint32_t begin) const {
    const bool has_filters = header_.coding == Coding::Plain && header_.summaries != 0;
    return has_filters ? section<BlockFilter>(header_.summaries) + begin / kBlockRows : nullptr;
  }
  /// The words of the 64 rows that `row` is among, and of those after them, if codes are cut to
  /// bits.
  const uint64_t* bit_planes(uint32_t row) const {
    return section<uint64_t>(header_.codes) + row / 64 * header_.code_bits;
  }
  /// A code for each row: in place, or in `buffer` if runs or bits must be spelled out.
  const char* codes(uint32_t begin, uint32_t count, char* buffer) const;
  /// For plain strings of several sizes: keeps the empty ones, or if `negated` the others.
  void keep_empty(uint32_t begin, uint32_t count, bool negated, BlockMask& mask) const;

  /// For plain strings of several sizes: clears the bits of most rows that do not contain `needle`,
  /// by searching all their bytes as one text.
  void keep_containing(uint32_t begin, uint32_t count, std::string_view needle,
                       BlockMask& mask) const;
  /// The cells in place, for Plain coding of anything but strings.
  const char* cells(uint32_t begin) const {
    return blob_ + header_.values + size_t{begin} * width_of(header_.physical);
  }
  /// Makes the values at `positions` readable, in `buffer` if need be. Leaves `out.nulls` alone.
  void unpack(uint32_t begin, uint32_t count, std::span<const uint16_t> positions, char* buffer,
              ColumnData& out) const;

 private:
  struct StringWords {
    uint64_t low;
    uint64_t high;
  };

  /// For each inline size, the bytes of a header that hold text.
  static constexpr auto kInlineMasks = [] {
    std::array<StringWords, String::kInlineSize + 1> masks{};
    for (size_t size = 0; size < masks.size(); ++size) {
      const __uint128_t mask = ((__uint128_t{1} << (8 * size)) - 1) << 32;
      masks[size] = {static_cast<uint64_t>(mask), static_cast<uint64_t>(mask >> 64)};
    }
    return masks;
  }();

  template <class T>
  const T* section(uint32_t offset) const {
    return reinterpret_cast<const T*>(blob_ + offset);
  }
  uint32_t plain_entry_size() const {
    return header_.physical == Physical::String ? sizeof(uint32_t) : width_of(header_.physical);
  }

  uint32_t run_of(uint32_t row) const {
    const auto* ends = section<uint16_t>(header_.run_ends);
    return std::lower_bound(ends, ends + header_.run_count, row) - ends;
  }
  uint64_t code_at(uint32_t row) const {
    if (header_.code_bits != 0) {
      // A blob's padding allows reading all the words that a code could have.
      uint64_t code = 0;
      for (int bit = 0; bit < kMostCodeBits; ++bit)
        code |= (bit_planes(row)[bit] >> row % 64 & 1) << bit;
      return code & ((1U << header_.code_bits) - 1);
    }
    const uint32_t width = header_.code_width;
    const size_t index = header_.run_count > 0 ? run_of(row) : row;
    const auto word = load_unaligned<uint64_t>(blob_ + header_.codes + index * width);
    return width == 8 ? word : word & ((uint64_t{1} << (8 * width)) - 1);
  }

  String dictionary_string(uint64_t code) const {
    auto words = section<StringWords>(header_.values)[code];
    const bool is_long = static_cast<uint32_t>(words.low) > String::kInlineSize;
    const uint64_t base = header_.strings ? reinterpret_cast<uint64_t>(blob_ + header_.strings) : 0;
    words.high += is_long ? base : 0;
    return std::bit_cast<String>(words);
  }
  String plain_string(uint32_t row) const {
    uint32_t start = row * header_.string_size;
    uint32_t size = header_.string_size;
    if (header_.values != 0) {
      const uint32_t* starts = section<uint32_t>(header_.values) + row;
      start = starts[0];
      size = starts[1] - start;
    }
    // What String's constructor does, but by whole words, which a blob's padding allows.
    const char* bytes = blob_ + header_.strings + start;
    const auto text = load_unaligned<StringWords>(bytes);
    // Without a branch, since a misprediction would keep the next column's miss from starting.
    const uint64_t long_mask = -uint64_t{size > String::kInlineSize};
    const StringWords keep = kInlineMasks[std::min(size, String::kInlineSize)];
    const uint64_t rest = (text.low >> 32 | text.high << 32) & keep.high;
    return std::bit_cast<String>(
        StringWords{size | (text.low << 32 & keep.low),
                    (reinterpret_cast<uint64_t>(bytes) & long_mask) | (rest & ~long_mask)});
  }
  void load_plain(uint32_t row, Datum& out) const {
    if (header_.physical == Physical::String)
      out.string = plain_string(row);
    else
      load_cell(header_.physical, cells(row), out);
  }

  template <class Code>
  void decode(const Code* codes, std::span<const uint16_t> positions, char* out) const;

  const char* blob_ = nullptr;
  FrozenHeader header_{};
  const uint8_t* nulls_ = nullptr;
};

/// Throws XX001 unless `blob` is a well-formed frozen vector of this type.
void check_frozen_blob(std::string_view blob, Physical physical);

}  // namespace tine::storage
