#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>

namespace tine::bench::driver {

/// When one thread made its commits, to the millisecond. Times are in nanoseconds.
class CommitTimes {
 public:
  /// The thread has made or seen all commits up to `commit` at `time`.
  void note(uint64_t commit, int64_t time) {
    constexpr int64_t kSlotLength = 1'000'000;
    if (!slots_.empty() && time - slots_.back().start < kSlotLength) {
      slots_.back().last_commit = commit;
    } else if (slots_.empty() || commit > slots_.back().last_commit) {
      slots_.push_back({time, commit});
    }
  }

  /// When it first knew of `commit` or a later one; INT64_MAX if it never did.
  int64_t time_of(uint64_t commit) const {
    const auto slot = std::ranges::lower_bound(slots_, commit, {}, &Slot::last_commit);
    return slot == slots_.end() ? INT64_MAX : slot->start;
  }

 private:
  struct Slot {
    int64_t start;
    uint64_t last_commit;
  };

  std::deque<Slot> slots_;
};

}  // namespace tine::bench::driver
