#include "storage/frozen_vector.hpp"

#include "storage/kernels.hpp"

namespace tine::storage {
namespace {

alignas(64) constexpr auto kAllRowsNull = [] {
  std::array<uint64_t, kMaxChunkRows / sizeof(uint64_t)> flags{};
  flags.fill(0x0101010101010101);
  return flags;
}();

}  // namespace

FrozenVector FrozenVector::all_null(Physical physical) {
  FrozenVector vector;
  vector.header_ = {.rows = kMaxChunkRows, .null_count = kMaxChunkRows, .physical = physical};
  vector.nulls_ = reinterpret_cast<const uint8_t*>(kAllRowsNull.data());
  // code_at() loads a word from the blob even where it uses none of its bits.
  vector.blob_ = reinterpret_cast<const char*>(kAllRowsNull.data());
  return vector;
}

std::string_view FrozenVector::encoding_name() const {
  if (header_.coding == Coding::Plain) return "plain";
  if (header_.code_width == 0) return "constant";
  if (header_.coding == Coding::Offset) return header_.run_count ? "truncated+rle" : "truncated";
  if (shares_strings()) return header_.run_count ? "shared_dictionary+rle" : "shared_dictionary";
  return header_.run_count ? "dictionary+rle" : "dictionary";
}

const char* FrozenVector::codes(uint32_t begin, uint32_t count, char* buffer) const {
  if (header_.code_bits != 0) {
    join_bit_planes(bit_planes(begin), header_.code_bits, count,
                    reinterpret_cast<uint8_t*>(buffer));
    return buffer;
  }
  if (header_.run_count == 0) return blob_ + header_.codes + size_t{begin} * header_.code_width;
  with_unsigned(header_.code_width, [&]<class Code>(Code) {
    const auto* ends = section<uint16_t>(header_.run_ends);
    auto* out = reinterpret_cast<Code*>(buffer);
    for (uint32_t run = run_of(begin), row = 0; row < count; ++run) {
      const uint32_t stop = std::min(ends[run] + 1 - begin, count);
      std::fill(out + row, out + stop, section<Code>(header_.codes)[run]);
      row = stop;
    }
  });
  return buffer;
}

void FrozenVector::keep_empty(uint32_t begin, uint32_t count, bool negated, BlockMask& mask) const {
  const uint32_t* const starts = section<uint32_t>(header_.values) + begin;
  alignas(64) uint32_t sizes[kBlockRows];
  for (uint32_t row = 0; row < count; ++row) sizes[row] = starts[row + 1] - starts[row];
  const CodeRange zero{0, 0};
  keep_in_ranges(reinterpret_cast<const char*>(sizes), sizeof(uint32_t), count, {&zero, 1}, negated,
                 mask);
}

void FrozenVector::keep_containing(uint32_t begin, uint32_t count, std::string_view needle,
                                   BlockMask& mask) const {
  const uint32_t* const starts = section<uint32_t>(header_.values) + begin;
  const std::string_view text(blob_ + header_.strings, starts[count]);
  BlockMask found{};
  uint32_t row = 0;
  for (size_t at = starts[0]; (at = find_likely(text, needle, at)) < text.size();
       at = starts[++row]) {
    while (row + 8 < count && starts[row + 8] <= at) row += 8;
    while (starts[row + 1] <= at) ++row;
    found[row / 64] |= uint64_t{1} << row % 64;
  }
  for (size_t word = 0; word < mask.size(); ++word) mask[word] &= found[word];
}

template <class Code>
void FrozenVector::decode(const Code* codes, std::span<const uint16_t> positions, char* out) const {
  // A copy that no store can alias, so that its fields stay in registers.
  const FrozenVector self = *this;
  if (self.header_.physical == Physical::String) {
    auto* strings = reinterpret_cast<String*>(out);
    for (const uint16_t p : positions) strings[p] = self.dictionary_string(codes[p]);
    return;
  }
  with_cell_type(width_of(self.header_.physical), [&]<class Cell>(Cell) {
    auto* cells = reinterpret_cast<Cell*>(out);
    if (self.header_.coding == Coding::Dictionary) {
      const Cell* values = self.section<Cell>(self.header_.values);
      for (const uint16_t p : positions) cells[p] = values[codes[p]];
    } else {
      for (const uint16_t p : positions)
        cells[p] = static_cast<int64_t>(self.header_.base + codes[p] * self.header_.step);
    }
  });
}

void FrozenVector::unpack(uint32_t begin, uint32_t count, std::span<const uint16_t> positions,
                          char* buffer, ColumnData& out) const {
  const uint32_t width = width_of(header_.physical);
  out.base = buffer;
  out.stride = width;
  if (header_.coding == Coding::Plain) {
    if (header_.physical != Physical::String) {
      out.base = cells(begin);
      return;
    }
    const FrozenVector self = *this;
    auto* strings = reinterpret_cast<String*>(buffer);
    for (const uint16_t p : positions) strings[p] = self.plain_string(begin + p);
    return;
  }

  if (const CodeSummary range = summary(begin); range.low == range.high) {
    Datum value;
    load_code(range.low, value);
    store_cell(width, buffer, value);
    out.stride = 0;
    return;
  }

  alignas(64) char spelled_out[kBlockRows * sizeof(uint64_t)];
  const char* const row_codes = codes(begin, count, spelled_out);
  // Widening every row with SIMD beats picking out more than a few.
  const bool widen_all = positions.size() * (64 / width) >= count;
  if (header_.coding == Coding::Offset && width <= 8 && widen_all)
    return widen_codes(row_codes, header_.code_width, count, header_.base, header_.step, buffer,
                       width);
  with_unsigned(header_.code_width, [&]<class Code>(Code) {
    decode(reinterpret_cast<const Code*>(row_codes), positions, buffer);
  });
}

}  // namespace tine::storage
