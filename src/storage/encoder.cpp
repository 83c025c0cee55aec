#include "storage/encoder.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <functional>
#include <numeric>
#include <random>
#include <span>

#include "memory/mapping.hpp"
#include "storage/frozen_vector.hpp"
#include "storage/kernels.hpp"
#include "storage/schema.hpp"
#include "types/compare.hpp"
#include "types/numeric.hpp"

namespace tine::storage {
namespace {

/// Leaves room below 2^32 for the other sections.
constexpr size_t kMostStringBytes = size_t{4000} << 20;
/// A dictionary of numbers must fit the first-level cache to compete with an addition.
constexpr uint32_t kMostNumberEntries = 4096;
constexpr size_t kLongestMeanIdentifier = 48;

uint64_t new_frozen_id() {
  static std::atomic<uint64_t> next = [] {
    std::random_device random;
    return uint64_t{random()} << 32 | random();
  }();
  return next++;
}

uint8_t code_width_for(uint64_t max_code) {
  return max_code == 0 ? 0 : std::bit_ceil((std::bit_width(max_code) + 7U) / 8);
}

String string_at(const ColumnCells& column, uint32_t row) {
  return load_unaligned<String>(column.cells + row * sizeof(String));
}

size_t total_string_bytes(const ColumnCells& column) {
  size_t bytes = 0;
  if (column.physical == Physical::String)
    for (uint32_t row = 0; row < column.rows; ++row) bytes += string_at(column, row).size();
  return bytes;
}

/// Fills `out` with values of 16 bytes, if they are all 64-bit integers whose order is that of the
/// values.
bool read_wide_integers(const ColumnCells& column, std::span<uint64_t> out) {
  if (column.physical != Physical::Int128 && column.physical != Physical::Numeric) return false;
  int scale = -1;
  for (uint32_t row = 0; row < column.rows; ++row) {
    const auto value = load_unaligned<__int128>(column.cell(row));
    if (value != static_cast<int64_t>(value)) return false;
    out[row] = static_cast<uint64_t>(value);
    if (column.physical == Physical::Int128 || column.is_null(row)) continue;
    const int previous = std::exchange(scale, Numeric::unpack(value).scale);
    if (previous >= 0 && previous != scale) return false;
  }
  return true;
}

/// Gives each NULL a neighbour's code, so that it widens no range and breaks no run.
void fill_null_codes(const ColumnCells& column, std::span<uint64_t> codes) {
  if (!column.nulls) return;
  const uint8_t* const first = std::find(column.nulls, column.nulls + column.rows, 0);
  uint64_t last = first == column.nulls + column.rows ? 0 : codes[first - column.nulls];
  for (uint32_t row = 0; row < column.rows; ++row)
    codes[row] = last = column.nulls[row] ? last : codes[row];
}

}  // namespace

std::string_view Encoder::encode(const ColumnCells& input, Access access) {
  const size_t string_bytes = total_string_bytes(input);
  if (string_bytes > kMostStringBytes) return {};
  ColumnCells column = input;
  header_ = {.rows = column.rows, .physical = column.physical, .id = new_frozen_id()};
  blob_.assign(sizeof header_, '\0');
  codes_.resize(column.rows);
  write_nulls(column);
  if (header_.null_count == 0) column.nulls = nullptr;

  const bool is_string = column.physical == Physical::String;
  const bool has_offsets = find_offsets(column);
  const size_t width = has_offsets ? header_.code_width : is_string ? 4 : width_of(column.physical);
  std::optional<Dictionary> dictionary;
  if (width > 1) {
    const uint32_t most = is_string ? column.rows / 2 + 1 : width == 2 ? 256 : kMostNumberEntries;
    dictionary = Dictionary::build(column, most);
  }
  const size_t other_size = column.rows * width + string_bytes;
  if (dictionary && dictionary_size(column, *dictionary) < other_size * 3 / 4) {
    write_dictionary(column, *dictionary);
    write_codes(column, access);
    if (is_string) append_dictionary_strings();
  } else if (has_offsets) {
    write_codes(column, access);
  } else {
    write_plain(column, string_bytes);
  }
  return finish();
}

std::string_view Encoder::encode_constant(Physical physical, const Datum& value) {
  header_ = {.rows = 1, .physical = physical};
  blob_.assign(sizeof header_, '\0');
  codes_.resize(1);
  // With a single entry the codes take no room, so nothing depends on the number of rows.
  write_dictionary({physical, 1, reinterpret_cast<const char*>(&value.wide), nullptr},
                   {.entries = {0}, .codes = {0}});
  if (physical == Physical::String) append_dictionary_strings();
  return finish();
}

std::string_view Encoder::whole_blob(const FrozenVector& vector) {
  if (!vector.shares_strings()) return vector.blob();
  header_ = vector.header();
  blob_ = vector.blob();
  append_dictionary_strings();
  return finish();
}

std::string_view Encoder::finish() {
  header_.size = blob_.size();
  store_unaligned(blob_.data(), header_);
  return blob_;
}

bool Encoder::find_offsets(const ColumnCells& column) {
  std::optional<CodeRange> range;
  if (is_narrow_integer(column.physical))
    range = widen_integers(column.cells, width_of(column.physical), codes_);
  else if (!read_wide_integers(column, codes_))
    return false;
  fill_null_codes(column, codes_);
  if (!range || column.nulls) range = range_of(codes_);
  header_.base = bias_ = range->low;
  header_.max_code = range->span;

  uint64_t step = header_.max_code;
  for (size_t row = 0; row < codes_.size() && step > 1; ++row)
    if (const uint64_t offset = codes_[row] - bias_; offset % step != 0)
      step = std::gcd(step, offset);
  // Between two numerics of one scale lie the bits of other scales, which no code may stand for.
  const bool divide =
      step > 1 && (column.physical == Physical::Numeric ||
                   code_width_for(header_.max_code / step) < code_width_for(header_.max_code));
  header_.step = divide ? step : 1;
  if (divide) {
    const uint64_t base = std::exchange(bias_, 0);
    for (uint64_t& code : codes_) code = (code - base) / step;
    header_.max_code /= step;
  }
  header_.coding = Coding::Offset;
  header_.code_width = code_width_for(header_.max_code);
  return true;
}

size_t Encoder::dictionary_size(const ColumnCells& column, const Dictionary& dictionary) const {
  size_t size = dictionary.entries.size() * width_of(column.physical) +
                size_t{column.rows} * code_width_for(dictionary.entries.size() - 1);
  if (column.physical == Physical::String) {
    for (const uint16_t row : dictionary.entries)
      if (const String entry = string_at(column, row); !entry.is_inline()) size += entry.size();
  }
  return size;
}

template <class T>
T* Encoder::add_section(uint32_t& offset, size_t count) {
  offset = round_up(blob_.size(), 64);
  blob_.resize(offset + count * sizeof(T));
  return reinterpret_cast<T*>(blob_.data() + offset);
}

void Encoder::write_nulls(const ColumnCells& column) {
  if (!column.nulls || !std::memchr(column.nulls, 1, column.rows)) return;
  header_.null_count = std::accumulate(column.nulls, column.nulls + column.rows, uint32_t{0});
  std::copy_n(column.nulls, column.rows,
              add_section<uint8_t>(header_.nulls, round_up(column.rows, 64)));
}

void Encoder::write_codes(const ColumnCells& column, Access access) {
  if (header_.code_width == 0) return;
  const uint32_t blocks = (column.rows + kBlockRows - 1) / kBlockRows;
  auto* summaries = add_section<CodeSummary>(header_.summaries, blocks);
  uint32_t runs = 0;
  for (uint32_t begin = 0; begin < column.rows; begin += kBlockRows) {
    const auto block = std::span(codes_).subspan(begin, std::min(kBlockRows, column.rows - begin));
    const CodeRange range = range_of(block);
    summaries[begin / kBlockRows] = {range.low - bias_, range.low - bias_ + range.span};
    runs += count_runs(block) - (begin > 0 && codes_[begin] == codes_[begin - 1] ? 1 : 0);
  }

  with_unsigned(header_.code_width, [&]<class Code>(Code) {
    if (access == Access::Scans && runs * shortest_mean_run_ <= column.rows)
      return write_runs<Code>(runs);
    if (std::bit_width(header_.max_code) <= kMostCodeBits) return write_bit_planes();
    std::ranges::transform(codes_, add_section<Code>(header_.codes, round_up(column.rows, 64)),
                           [bias = bias_](uint64_t code) { return code - bias; });
  });
}

void Encoder::write_bit_planes() {
  const int bits = header_.code_bits = std::bit_width(header_.max_code);
  uint64_t* planes = add_section<uint64_t>(header_.codes, round_up(codes_.size(), 64) / 64 * bits);
  for (size_t first = 0; first < codes_.size(); first += 8) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < 8 && first + i < codes_.size(); ++i)
      bytes |= (codes_[first + i] - bias_) << 8 * i;
    // The multiplication gathers the lowest bit of each byte in the highest byte.
    for (int bit = 0; bit < bits; ++bit)
      planes[first / 64 * bits + bit] |=
          (bytes >> bit & 0x0101010101010101) * 0x0102040810204080 >> 56 << first % 64;
  }
}

void Encoder::write_filters(const ColumnCells& column) {
  auto* filters =
      add_section<BlockFilter>(header_.summaries, (column.rows + kBlockRows - 1) / kBlockRows);
  for (uint32_t row = 0; row < column.rows; ++row)
    filters[row / kBlockRows].add(hash(Physical::String, column.value(row)));
}

template <class Code>
void Encoder::write_runs(uint32_t run_count) {
  std::vector<uint16_t> ends;
  for (auto last = codes_.begin(); ends.size() + 1 < run_count; ++last) {
    last = std::adjacent_find(last, codes_.end(), std::not_equal_to());
    ends.push_back(last - codes_.begin());
  }
  ends.push_back(codes_.size() - 1);
  header_.run_count = run_count;
  std::ranges::copy(ends, add_section<uint16_t>(header_.run_ends, run_count));
  Code* codes = add_section<Code>(header_.codes, run_count);
  for (const uint16_t end : ends) *codes++ = codes_[end] - bias_;
}

void Encoder::write_dictionary(const ColumnCells& column, const Dictionary& dictionary) {
  header_.coding = Coding::Dictionary;
  header_.base = header_.step = bias_ = 0;
  header_.max_code = dictionary.entries.size() - 1;
  header_.code_width = code_width_for(header_.max_code);
  std::ranges::copy(dictionary.codes, codes_.begin());
  fill_null_codes(column, codes_);

  const uint32_t width = width_of(column.physical);
  char* cell = add_section<char>(header_.values, dictionary.entries.size() * width);
  for (const uint16_t row : dictionary.entries) cell = std::copy_n(column.cell(row), width, cell);
}

/// Replaces the pointers of the entries with offsets of copies.
void Encoder::append_dictionary_strings() {
  add_section<char>(header_.strings, 0);
  for (size_t code = 0; code <= header_.max_code; ++code) {
    const auto entry =
        load_unaligned<String>(blob_.data() + header_.values + code * sizeof(String));
    if (entry.is_inline()) continue;
    const size_t pointer = header_.values + (code + 1) * sizeof(String) - sizeof(uint64_t);
    store_unaligned<uint64_t>(blob_.data() + pointer, blob_.size() - header_.strings);
    blob_.append(entry.view());
  }
}

void Encoder::write_plain(const ColumnCells& column, size_t string_bytes) {
  header_.coding = Coding::Plain;
  if (column.physical != Physical::String) {
    const size_t width = width_of(column.physical);
    std::copy_n(column.cells, column.rows * width,
                add_section<char>(header_.values, round_up(column.rows, 64) * width));
    return;
  }
  header_.string_size = string_at(column, 0).size();
  bool same_size = true;
  for (uint32_t row = 0; row < column.rows; ++row)
    same_size &= string_at(column, row).size() == header_.string_size;
  if (!same_size) {
    auto* starts = add_section<uint32_t>(header_.values, column.rows + 1);
    for (uint32_t row = 0; row < column.rows; ++row)
      starts[row + 1] = starts[row] + string_at(column, row).size();
  }
  // Identifiers are looked for by equality; prose is not.
  if (column.rows >= kBlockRows && string_bytes <= column.rows * kLongestMeanIdentifier)
    write_filters(column);
  char* bytes = add_section<char>(header_.strings, string_bytes);
  for (uint32_t row = 0; row < column.rows; ++row) {
    const String value = string_at(column, row);
    bytes = std::copy_n(value.data(), value.size(), bytes);
  }
}

}  // namespace tine::storage
