#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace tine::bench {

/// Interpolates between neighbours. These give 0 for no values.
double quantile(std::vector<double> values, double fraction);
inline double median(const std::vector<double>& values) { return quantile(values, 0.5); }
double geometric_mean(std::span<const double> values);

/// Counts durations in buckets that are at most 3% wide, in constant space and time.
class LatencyHistogram {
 public:
  void add(uint64_t nanoseconds) {
    const int shift = std::bit_width(nanoseconds >> (kPrecisionBits + 1));
    ++buckets_[(shift << kPrecisionBits) + (nanoseconds >> shift)];
    ++count_;
    total_ += nanoseconds;
    if (nanoseconds > max_) max_ = nanoseconds;
  }
  void merge(const LatencyHistogram& other);

  uint64_t count() const { return count_; }
  double quantile_us(double fraction) const;
  double mean_us() const { return count_ ? total_ / 1e3 / count_ : 0; }
  double max_us() const { return max_ / 1e3; }

 private:
  static constexpr int kPrecisionBits = 5;

  std::array<uint64_t, (65 - kPrecisionBits) << kPrecisionBits> buckets_{};
  uint64_t count_ = 0;
  uint64_t total_ = 0;
  uint64_t max_ = 0;
};

}  // namespace tine::bench
