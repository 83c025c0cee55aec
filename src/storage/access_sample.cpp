#include "storage/access_sample.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "memory/fork.hpp"

namespace tine::storage {

void AccessSample::sample_row(AccessPattern::Kind kind, Columns columns) {
  countdown_ = kPeriod;
  add(kind, columns, kPeriod);
}

void AccessSample::add(AccessPattern::Kind kind, Columns columns, double rows) {
  constexpr size_t kMostPatterns = 64;
  if (columns.empty() || is_forked_child()) return;
  AccessPattern pattern{kind, {columns.begin(), columns.end()}};
  std::ranges::sort(pattern.columns);
  pattern.columns.erase(std::unique(pattern.columns.begin(), pattern.columns.end()),
                        pattern.columns.end());
  const std::lock_guard lock(lock_);
  if (counts_.size() < kMostPatterns || counts_.contains(pattern))
    counts_[std::move(pattern)] += rows;
}

AccessCounts AccessSample::take() {
  const std::lock_guard lock(lock_);
  return std::exchange(counts_, {});
}

}  // namespace tine::storage
