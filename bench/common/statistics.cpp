#include "bench/common/statistics.hpp"

#include <algorithm>
#include <cmath>

namespace tine::bench {

double quantile(std::vector<double> values, double fraction) {
  if (values.empty()) return 0;
  std::ranges::sort(values);
  const double rank = fraction * static_cast<double>(values.size() - 1);
  const auto below = static_cast<size_t>(rank);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)], rank - below);
}

double geometric_mean(std::span<const double> values) {
  if (values.empty()) return 0;
  double logarithms = 0;
  for (const double value : values) logarithms += std::log(value);
  return std::exp(logarithms / static_cast<double>(values.size()));
}

void LatencyHistogram::merge(const LatencyHistogram& other) {
  for (size_t i = 0; i < buckets_.size(); ++i) buckets_[i] += other.buckets_[i];
  count_ += other.count_;
  total_ += other.total_;
  max_ = std::max(max_, other.max_);
}

double LatencyHistogram::quantile_us(double fraction) const {
  uint64_t seen = 0;
  for (int bucket = 0; bucket < std::ssize(buckets_); ++bucket) {
    seen += buckets_[bucket];
    if (seen == 0 || static_cast<double>(seen) < fraction * static_cast<double>(count_)) continue;
    const int shift = std::max(0, (bucket >> kPrecisionBits) - 1);
    const double middle = std::ldexp(bucket - (shift << kPrecisionBits) + 0.5, shift);
    return std::min(middle / 1e3, max_us());
  }
  return 0;
}

}  // namespace tine::bench
