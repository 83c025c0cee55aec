#include <bit>
#include <cstdint>
#include <string_view>

#include "base/error.hpp"
#include "memory/mapping.hpp"
#include "storage/frozen_vector.hpp"

namespace tine::storage {
namespace {

/// Establishes that no reader of the blob can leave it.
class BlobCheck {
 public:
  explicit BlobCheck(std::string_view blob) : blob_(blob) {
    require(blob.size() >= sizeof header_, "size");
    header_ = load_unaligned<FrozenHeader>(blob.data());
  }

  void run(Physical physical) const {
    require(header_.size == blob_.size(), "size");
    require(header_.physical == physical, "type");
    require(header_.rows > 0 && header_.rows <= kMaxChunkRows, "row count");
    require(header_.coding <= Coding::Plain, "encoding");
    require(header_.strings <= header_.size, "strings");
    if (header_.nulls != 0) require_section(header_.nulls, padded_rows(), "NULL flags");
    require(header_.code_bits == 0 || (header_.coding != Coding::Plain && header_.code_width == 1),
            "code bits");
    if (header_.coding == Coding::Plain) return check_plain();
    check_codes();
    if (header_.coding == Coding::Dictionary) return check_dictionary();
    require(is_narrow_integer(physical) || physical == Physical::Int128 ||
                physical == Physical::Numeric,
            "encoding");
    require(header_.code_width <= width_of(physical), "code width");
  }

 private:
  static void require(bool holds, std::string_view what) {
    if (!holds) throw Error(sqlstate::kDataCorrupted, "frozen vector has invalid {}", what);
  }
  void require_section(uint32_t offset, uint64_t size, std::string_view what) const {
    require(offset >= sizeof header_ && offset % 64 == 0 && offset + size <= header_.size, what);
  }
  uint64_t padded_rows() const { return round_up(header_.rows, 64); }
  uint64_t element(uint32_t section, uint32_t width, uint64_t index) const {
    uint64_t value = 0;
    std::memcpy(&value, blob_.data() + section + index * width, width);
    return value;
  }

  uint32_t blocks() const { return (header_.rows + kBlockRows - 1) / kBlockRows; }

  void check_plain() const {
    if (header_.summaries != 0)
      require_section(header_.summaries, blocks() * sizeof(BlockFilter), "filters");
    if (header_.physical != Physical::String)
      return require_section(header_.values, padded_rows() * width_of(header_.physical), "values");
    uint64_t end = uint64_t{header_.rows} * header_.string_size;
    if (header_.values != 0) {
      require_section(header_.values, (header_.rows + 1) * sizeof(uint32_t), "values");
      end = 0;
      for (uint32_t row = 0; row <= header_.rows; ++row) {
        const uint64_t start = element(header_.values, sizeof(uint32_t), row);
        require(start >= end, "strings");
        end = start;
      }
    }
    require_section(header_.strings, end, "strings");
  }

  void check_codes() const {
    const uint32_t width = header_.code_width;
    if (width == 0) {
      return require(
          (header_.max_code | header_.codes | header_.run_count | header_.summaries) == 0, "codes");
    }
    require(std::has_single_bit(width) && width <= 8, "code width");
    require(static_cast<uint32_t>(std::bit_width(header_.max_code)) <= 8 * width, "codes");
    const uint32_t runs = header_.run_count;
    require_section(header_.summaries, blocks() * sizeof(CodeSummary), "summaries");
    for (uint32_t i = 0; i < 2 * blocks(); ++i)
      require(element(header_.summaries, 8, i) <= header_.max_code, "summaries");
    if (header_.code_bits != 0) return check_bit_planes();
    require_section(header_.codes, (runs ? runs : padded_rows()) * width, "codes");
    if (runs > 0) check_runs();
    with_unsigned(width, [&]<class Code>(Code) {
      Code highest = 0;
      const char* const codes = blob_.data() + header_.codes;
      for (size_t i = 0, count = runs ? runs : header_.rows; i < count; ++i)
        highest = std::max(highest, load_unaligned<Code>(codes + i * sizeof(Code)));
      require(highest <= header_.max_code, "codes");
    });
  }

  void check_bit_planes() const {
    const uint32_t bits = header_.code_bits;
    require(bits <= kMostCodeBits && header_.run_count == 0 && header_.max_code >> bits == 0,
            "code bits");
    require_section(header_.codes, padded_rows() / 8 * bits, "codes");
    for (uint32_t first = 0; first < header_.rows; first += 64) {
      uint64_t too_high = 0;
      for (uint32_t bit = 0; bit < bits; ++bit) {
        const uint64_t set = element(header_.codes, sizeof(uint64_t), first / 64 * bits + bit);
        too_high = (header_.max_code >> bit & 1) != 0 ? set & too_high : set | too_high;
      }
      require(too_high == 0, "codes");
    }
  }

  void check_runs() const {
    require_section(header_.run_ends, header_.run_count * sizeof(uint16_t), "runs");
    uint64_t next = 0;
    for (uint32_t run = 0; run < header_.run_count; ++run) {
      const uint64_t last = element(header_.run_ends, sizeof(uint16_t), run);
      require(last >= next, "runs");
      next = last + 1;
    }
    require(next == header_.rows, "runs");
  }

  void check_dictionary() const {
    require(header_.max_code < header_.rows, "dictionary");
    require_section(header_.values, (header_.max_code + 1) * width_of(header_.physical),
                    "dictionary");
    if (header_.physical != Physical::String) return;
    require_section(header_.strings, 0, "strings");
    const uint64_t available = header_.size - header_.strings;
    for (uint64_t code = 0; code <= header_.max_code; ++code) {
      const auto size = static_cast<uint32_t>(element(header_.values, 8, 2 * code));
      const uint64_t start = element(header_.values, 8, 2 * code + 1);
      require(size <= String::kInlineSize || (start <= available && size <= available - start),
              "dictionary");
    }
  }

  std::string_view blob_;
  FrozenHeader header_{};
};

}  // namespace

void check_frozen_blob(std::string_view blob, Physical physical) { BlobCheck(blob).run(physical); }

}  // namespace tine::storage
