#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tine {

/// Copies much memory while transactions wait: on several cores, and with stores that neither read
/// their target nor evict what the transactions have cached.
class BulkCopy {
 public:
  /// `to` must start a cache line.
  void add(char* to, std::span<const char> from);
  void run() const;

 private:
  struct Range {
    char* to;
    std::span<const char> from;
  };

  std::vector<Range> ranges_;
  std::vector<size_t> job_starts_;  ///< Indexes into `ranges_`.
  size_t room_in_job_ = 0;
};

}  // namespace tine
