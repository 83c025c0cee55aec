#include "catalog/statistics.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "types/compare.hpp"

namespace tine::catalog {
namespace {

/// The estimator of Chao and Lin: values seen once, against those seen twice, tell how many were
/// never seen.
double extrapolate_distinct(const std::vector<uint64_t>& hashes, double population) {
  const size_t mask = 2 * std::bit_ceil(hashes.size()) - 1;
  std::vector<std::pair<uint64_t, uint32_t>> counts(mask + 1);
  double seen = 0;
  double once = 0;
  double twice = 0;
  for (const uint64_t hash : hashes) {
    size_t slot = (hash ^ hash >> 32) & mask;
    while (counts[slot].second > 0 && counts[slot].first != hash) slot = (slot + 1) & mask;
    const uint32_t before = counts[slot].second++;
    counts[slot].first = hash;
    seen += before == 0;
    once += (before == 0) - (before == 1);
    twice += (before == 1) - (before == 2);
  }
  const double share = static_cast<double>(hashes.size()) / population;
  if (once == 0 || share >= 1) return seen;
  return seen + once * (once - 1) / (2 * twice + once * share / (1 - share));
}

}  // namespace

Statistics::Statistics(std::vector<Type> types, double rows, uint64_t changes)
    : types_(std::move(types)),
      rows_(rows),
      changes_(changes),
      sample_(types_, static_cast<size_t>(std::min<double>(rows, kSampleRows))),
      bounds_(types_.size(), {INT64_MAX, INT64_MIN}),
      neighbours_(types_, 2 * kSamplePairs) {}

void Statistics::finish() {
  sample_.shuffle();
  for (size_t i = 0; i < types_.size(); ++i) {
    if (types_[i].physical() > Physical::Int64) continue;
    auto [low, high] = bounds_[i];
    for (const Datum& value : sample_.column(i)) {
      if (value.is_null) continue;
      low = std::min(low, value.integer);
      high = std::max(high, value.integer);
    }
    bounds_[i] = {low, high};
  }
}

double Statistics::integer_range(uint32_t position) const {
  const Physical physical = types_[position].physical();
  if (physical > Physical::Int64) return rows_;
  const auto [low, high] = bounds_[position];
  return low <= high ? static_cast<double>(high) - static_cast<double>(low) + 2 : 1;
}

double Statistics::distinct_values(FunctionRef<uint64_t(StridedRow)> hash_of, size_t limit) const {
  std::vector<uint64_t> hashes(std::min(limit, sample_.size()));
  for (size_t i = 0; i < hashes.size(); ++i) hashes[i] = hash_of(sample_.row(i));
  double estimate = extrapolate_distinct(hashes, std::max(rows_, 1.0));

  // A sample seldom meets a value twice if it has only a few rows, such as the lines of an order.
  // But those tend to be stored together, and there are no more values than runs of equal ones.
  double breaks = 1;
  for (size_t i = 0; i + 1 < neighbours_.size(); i += 2) {
    breaks += hash_of(neighbours_.row(i)) != hash_of(neighbours_.row(i + 1)) ? 1 : 0;
  }
  const double pairs = static_cast<double>(neighbours_.size()) / 2;
  estimate = std::min(estimate, rows_ * breaks / (pairs + 1));
  return std::max(estimate, 1.0);
}

double Statistics::distinct_values(std::span<const uint32_t> positions) const {
  std::vector<uint32_t> key(positions.begin(), positions.end());
  std::ranges::sort(key);
  const std::lock_guard lock(mutex_);
  const auto [entry, is_new] = known_distinct_.try_emplace(std::move(key));
  if (!is_new) return entry->second;

  const auto hash_of = [&](StridedRow row) {
    uint64_t combined = 0;
    for (const uint32_t position : positions) {
      const Datum& value = row[position];
      combined = combined * 31 + (value.is_null ? 1 : hash(types_[position].physical(), value));
    }
    return combined;
  };
  double possible = 1;
  for (const uint32_t position : positions) possible *= integer_range(position);
  return entry->second = std::clamp(possible, 1.0, distinct_values(hash_of, kSampleRows));
}

std::shared_ptr<const Statistics> StatisticsHolder::get() const {
  const std::lock_guard lock(mutex_);
  return statistics_;
}

void StatisticsHolder::set(std::shared_ptr<const Statistics> statistics) {
  const std::lock_guard lock(mutex_);
  statistics_.swap(statistics);
}

}  // namespace tine::catalog
