#include "runtime/join/join_filter.hpp"

#include <immintrin.h>
#include <algorithm>

#include "runtime/clones.hpp"
#include "storage/kernels.hpp"

namespace tine::runtime {
namespace {

using storage::ColumnData;
using Positions = std::span<const uint16_t>;

constexpr float kUselessPassRate = 0.85F;
constexpr uint32_t kRestingBatches = 24;
constexpr size_t kCachedTableBytes = 1 << 20;

/// Mapping every position of a span with SIMD beats picking out more than this share of them.
template <class Code>
constexpr size_t kDenseShare = sizeof(Code) == sizeof(uint32_t) ? 6 : 2;

template <class Code>
struct Digit {
  /// Calls `visit(position, value * multiplier)` for the positions, and perhaps for those between.
  template <class Visit>
  [[gnu::always_inline]] void for_each_term(Positions positions, Visit visit) const {
    const size_t first = positions.front();
    const size_t end = positions.back() + 1;
    with_integer_type(width, [&, *this]<class T>(T) __attribute__((always_inline)) {
      const auto term = [&](size_t offset) {
        return static_cast<Code>(load_unaligned<T>(column.base + offset)) * multiplier;
      };
      if (column.stride == sizeof(T) && positions.size() * kDenseShare<Code> >= end - first) {
        for (size_t p = first; p < end; ++p) visit(p, term(p * sizeof(T)));
      } else {
        for (const size_t p : positions) visit(p, term(p * column.stride));
      }
    });
  }

  ColumnData column;
  size_t width = 0;
  Code multiplier = 0;
};

/// For each position, the bit of its key, or JoinIndex::bits if that is beyond the bitmap.
template <class Code>
void map_keys_as(const JoinIndex& index, const JoinFilterSpec& spec, const ColumnData* columns,
                 Positions positions, uint32_t* __restrict bits) {
  // In clustered data, most digits are the same throughout a batch.
  auto start = static_cast<Code>(-index.base);
  std::array<Digit<Code>, kMaxKeyDigits> varying;
  size_t varying_count = 0;
  for (uint32_t i = 0; i < spec.digit_count; ++i) {
    const Digit<Code> digit{columns[spec.columns[i]], spec.widths[i], Code(index.multipliers[i])};
    if (digit.column.stride != 0 || (varying_count == 0 && i + 1 == spec.digit_count)) {
      varying[varying_count++] = digit;
    } else {
      digit.for_each_term(positions.first(1), [&](size_t, Code term) { start += term; });
    }
  }

  const auto to_bit = [shift = Code(index.shift), limit = Code(index.bits)](Code code) {
    return static_cast<uint32_t>(std::min<Code>(code >> shift, limit));
  };
  const Digit<Code> last = varying[varying_count - 1];
  if (varying_count == 1) {
    last.for_each_term(positions, [=](size_t p, Code term) { bits[p] = to_bit(start + term); });
    return;
  }
  alignas(64) Code codes[storage::kBlockRows];
  std::fill(codes + positions.front(), codes + positions.back() + 1, start);
  for (const Digit<Code>& digit : std::span(varying).first(varying_count - 1))
    digit.for_each_term(positions, [&](size_t p, Code term) { codes[p] += term; });
  last.for_each_term(positions, [&](size_t p, Code term) { bits[p] = to_bit(codes[p] + term); });
}

/// The bits of a dense table fit 32-bit lanes. A key out of its range may then wrap around to a set
/// bit, which only lets a row pass.
void map_keys(const JoinTable& table, const JoinFilterSpec& spec, const ColumnData* columns,
              Positions positions, uint32_t* bits) {
  if (table.is_dense())
    return run_cloned<map_keys_as<uint32_t>>(table.index(), spec, columns, positions, bits);
  run_cloned<map_keys_as<uint64_t>>(table.index(), spec, columns, positions, bits);
}

uint32_t keep_set_bits(const uint64_t* words, const uint32_t* bits, std::span<uint16_t> positions) {
  size_t passed = 0;
#pragma unroll 4
  for (const uint16_t position : positions) {
    const uint64_t bit = bits[position];
    positions[passed] = position;
    passed +=
        static_cast<uint32_t>(words[bit / JoinIndex::kWordBits]) >> bit % JoinIndex::kWordBits & 1;
  }
  return passed;
}

/// The same for all positions of a block, eight at a time.
[[gnu::target("avx2")]] uint32_t keep_set_bits_of_all(const uint64_t* words, const uint32_t* bits,
                                                      std::span<uint16_t> positions) {
  storage::BlockMask mask{};
  auto* const bytes = reinterpret_cast<uint8_t*>(mask.data());
  for (size_t first = 0; first < positions.size(); first += 8) {
    const __m256i bit = _mm256_load_si256(reinterpret_cast<const __m256i*>(bits + first));
    const __m256i word = _mm256_i32gather_epi32(reinterpret_cast<const int*>(words),
                                                _mm256_srli_epi32(bit, 5), sizeof(uint64_t));
    const __m256i as_sign =
        _mm256_sllv_epi32(word, _mm256_andnot_si256(bit, _mm256_set1_epi32(31)));
    bytes[first / 8] = _mm256_movemask_ps(_mm256_castsi256_ps(as_sign));
  }
  return storage::list_positions(mask, positions.data());
}

void prefetch_tuples(JoinIndex index, size_t tuple_size, Positions positions, uint32_t* bits) {
  for (const uint16_t p : positions) bits[p] = index.slot_of(bits[p]);
  if (index.starts) {
    for (const uint16_t p : positions) bits[p] = index.starts[bits[p]];
  }
  for (const uint16_t p : positions) __builtin_prefetch(index.tuples + bits[p] * tuple_size, 0, 2);
}

}  // namespace

uint32_t JoinFilter::narrow(const ColumnData* columns, std::span<uint16_t> positions) {
  if (resting_batches_ > 0) {
    --resting_batches_;
    return positions.size();
  }
  alignas(64) std::array<uint32_t, storage::kBlockRows> bits;
  map_keys(*table_, *spec_, columns, positions, bits.data());
  const uint64_t* const words = table_->index().words;
  const bool has_all = positions.size() == storage::kBlockRows && __builtin_cpu_supports("avx2");
  const uint32_t passed = has_all ? keep_set_bits_of_all(words, bits.data(), positions)
                                  : run_cloned<keep_set_bits>(words, bits.data(), positions);
  const float rate = static_cast<float>(passed) / static_cast<float>(positions.size());
  if (std::min(rate, pass_rate()) > kUselessPassRate) resting_batches_ = kRestingBatches;
  return passed;
}

void JoinFilter::prefetch(const storage::Batch& batch) const {
  const JoinIndex& index = table_->index();
  if (index.count * table_->tuple_size() <= kCachedTableBytes) return;

  alignas(64) std::array<uint32_t, storage::kBlockRows> bits;
  const Positions positions(batch.positions, batch.count);
  // Keys that rise through a dense table are followed by the processor's own prefetcher.
  const Positions sample = positions.first(std::min(batch.count, 16U));
  map_keys(*table_, *spec_, batch.columns, sample, bits.data());
  if (table_->is_dense() && std::ranges::is_sorted(sample, {}, [&](uint16_t p) { return bits[p]; }))
    return;

  map_keys(*table_, *spec_, batch.columns, positions, bits.data());
  run_cloned<prefetch_tuples>(index, table_->tuple_size(), positions, bits.data());
}

}  // namespace tine::runtime
