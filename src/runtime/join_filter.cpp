#include "runtime/join_filter.hpp"

#include <algorithm>

#include "runtime/clones.hpp"

namespace tine::runtime {
namespace {

using storage::ColumnData;
using Positions = std::span<const uint16_t>;

constexpr float kUselessPassRate = 0.85F;
constexpr uint32_t kRestingBatches = 24;
constexpr size_t kCachedTableBytes = 1 << 20;

/// Mapping every position of a span with SIMD beats picking out more than this share of them.
constexpr size_t kDenseShare = 6;

template <class T>
[[gnu::always_inline]] inline void add_digit(ColumnData column, uint64_t multiplier,
                                             Positions positions, bool is_dense,
                                             uint64_t* __restrict codes) {
  const auto term = [&](size_t offset) {
    return static_cast<uint64_t>(load_unaligned<T>(column.base + offset)) * multiplier;
  };
  const size_t end = positions.back() + 1;
  if (is_dense && column.stride == sizeof(T)) {
    for (size_t p = positions.front(); p < end; ++p) codes[p] += term(p * sizeof(T));
  } else if (is_dense && column.stride == 0) {
    for (size_t p = positions.front(); p < end; ++p) codes[p] += term(0);
  } else {
    for (const size_t p : positions) codes[p] += term(p * column.stride);
  }
}

/// For each position, the bit of its key, or JoinIndex::bits if that is beyond the bitmap.
void map_keys(const JoinIndex& index, const JoinFilterSpec& spec, const ColumnData* columns,
              Positions positions, uint64_t* bits) {
  const size_t first = positions.front();
  const size_t end = positions.back() + 1;
  const bool is_dense = positions.size() * kDenseShare >= end - first;
  const auto for_each_bit = [&](auto visit) {
    if (is_dense) {
      for (size_t p = first; p < end; ++p) visit(bits[p]);
    } else {
      for (const size_t p : positions) visit(bits[p]);
    }
  };
  for_each_bit([start = -index.base](uint64_t& code) { code = start; });
  for (uint32_t digit = 0; digit < spec.digit_count; ++digit) {
    with_integer_type(spec.widths[digit], [&]<class T>(T) __attribute__((always_inline)) {
      add_digit<T>(columns[spec.columns[digit]], index.multipliers[digit], positions, is_dense,
                   bits);
    });
  }
  for_each_bit([shift = index.shift, limit = index.bits](uint64_t& code) {
    code = std::min(code >> shift, limit);
  });
}

uint32_t keep_set_bits(const uint64_t* words, const uint64_t* bits, std::span<uint16_t> positions) {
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

void prefetch_tuples(JoinIndex index, size_t tuple_size, Positions positions, uint64_t* bits) {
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
  alignas(64) std::array<uint64_t, storage::kBlockRows> bits;
  run_cloned<map_keys>(table_->index(), *spec_, columns, positions, bits.data());
  const uint32_t passed = run_cloned<keep_set_bits>(table_->index().words, bits.data(), positions);
  const float rate = static_cast<float>(passed) / static_cast<float>(positions.size());
  if (std::min(rate, pass_rate()) > kUselessPassRate) resting_batches_ = kRestingBatches;
  return passed;
}

void JoinFilter::prefetch(const storage::Batch& batch) const {
  const JoinIndex& index = table_->index();
  if (index.count * table_->tuple_size() <= kCachedTableBytes) return;

  alignas(64) std::array<uint64_t, storage::kBlockRows> bits;
  const Positions positions(batch.positions, batch.count);
  // Keys that rise through a dense table are followed by the processor's own prefetcher.
  const Positions sample = positions.first(std::min(batch.count, 16U));
  run_cloned<map_keys>(index, *spec_, batch.columns, sample, bits.data());
  if (table_->is_dense() && std::ranges::is_sorted(sample, {}, [&](uint16_t p) { return bits[p]; }))
    return;

  run_cloned<map_keys>(index, *spec_, batch.columns, positions, bits.data());
  run_cloned<prefetch_tuples>(index, table_->tuple_size(), positions, bits.data());
}

}  // namespace tine::runtime
