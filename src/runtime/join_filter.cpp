#include "runtime/join_filter.hpp"

#include <algorithm>

namespace tine::runtime {
namespace {

constexpr float kUselessPassRate = 0.85F;
constexpr uint32_t kRestingBatches = 24;
constexpr size_t kCachedTableBytes = 1 << 20;

/// The bit of each row's key, or JoinIndex::bits if it is beyond the bitmap.
void map_keys(const JoinIndex& index, const JoinFilterSpec& spec, const storage::Batch& batch,
              uint64_t* bits) {
  const uint16_t* positions = batch.positions;
  const uint32_t count = batch.count;
  std::fill_n(bits, count, -index.base);
  for (uint32_t digit = 0; digit < spec.digit_count; ++digit) {
    const storage::ColumnData column = batch.columns[spec.columns[digit]];
    const uint64_t multiplier = index.multipliers[digit];
    with_integer_type(spec.widths[digit], [&]<class T>(T) {
      for (uint32_t i = 0; i < count; ++i) {
        const T value = load_unaligned<T>(column.base + positions[i] * column.stride);
        bits[i] += static_cast<uint64_t>(value) * multiplier;
      }
    });
  }
  const uint64_t shift = index.shift;
  const uint64_t limit = index.bits;
  for (uint32_t i = 0; i < count; ++i) bits[i] = std::min(bits[i] >> shift, limit);
}

}  // namespace

storage::BatchFilter JoinFilter::as_batch_filter() {
  const auto narrow = [](void* filter, const storage::ColumnData* columns, uint16_t* positions,
                         uint32_t count) {
    return static_cast<JoinFilter*>(filter)->narrow(columns, positions, count);
  };
  return {spec_->columns.data(), spec_->digit_count, narrow, this};
}

uint32_t JoinFilter::narrow(const storage::ColumnData* columns, uint16_t* positions,
                            uint32_t count) {
  if (resting_batches_ > 0) {
    --resting_batches_;
    return count;
  }
  std::array<uint64_t, storage::kBlockRows> bits;
  map_keys(table_->index(), *spec_, {positions, columns, 0, count}, bits.data());
  const uint64_t* words = table_->index().words;
  uint32_t passed = 0;
  for (uint32_t i = 0; i < count; ++i) {
    positions[passed] = positions[i];
    passed += words[bits[i] / JoinIndex::kWordBits] >> bits[i] % JoinIndex::kWordBits & 1;
  }
  pass_rate_ = (pass_rate_ + static_cast<float>(passed) / static_cast<float>(count)) / 2;
  if (pass_rate_ > kUselessPassRate) resting_batches_ = kRestingBatches;
  return passed;
}

void JoinFilter::prefetch(const storage::Batch& batch) const {
  const JoinIndex index = table_->index();
  const size_t tuple_size = table_->tuple_size();
  if (index.count * tuple_size <= kCachedTableBytes) return;

  std::array<uint64_t, storage::kBlockRows> places;
  const std::span rows(places.data(), batch.count);
  // Keys that rise through a dense table are followed by the processor's own prefetcher.
  storage::Batch sample = batch;
  sample.count = std::min(batch.count, 8U);
  map_keys(index, *spec_, sample, places.data());
  if (table_->is_dense() && std::ranges::is_sorted(rows.first(sample.count))) return;

  map_keys(index, *spec_, batch, places.data());
  for (uint64_t& place : rows) place = index.slot_of(place);
  if (index.starts) {
    for (uint64_t& place : rows) place = index.starts[place];
  }
  for (const uint64_t place : rows) __builtin_prefetch(index.tuples + place * tuple_size, 0, 2);
}

}  // namespace tine::runtime
