#include "base/transaction_cores.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>

namespace tine {
namespace {

using CommitClock = std::chrono::steady_clock;

/// A core that has not committed for this long has time to spare.
constexpr std::chrono::microseconds kBusyAfterCommit{200};

struct alignas(64) LastCommit {
  std::atomic<CommitClock::time_point> time;
};
constinit std::array<LastCommit, CPU_SETSIZE> last_commits{};

}  // namespace

void note_commit_on_this_core() noexcept {
  const auto core = static_cast<size_t>(sched_getcpu());
  if (core < last_commits.size())
    last_commits[core].time.store(CommitClock::now(), std::memory_order_relaxed);
}

AwayFromTransactions::AwayFromTransactions() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  const CommitClock::time_point lately = CommitClock::now() - kBusyAfterCommit;
  cpu_set_t spare = allowed;
  for (size_t core = 0; core < last_commits.size(); ++core) {
    if (CPU_ISSET(core, &allowed) && last_commits[core].time.load() > lately) CPU_CLR(core, &spare);
  }
  if (CPU_COUNT(&spare) == 0 || CPU_EQUAL(&spare, &allowed)) return;
  if (sched_setaffinity(0, sizeof spare, &spare) == 0) former_cores_ = allowed;
}

void AwayFromTransactions::end() {
  if (former_cores_) sched_setaffinity(0, sizeof *former_cores_, &*former_cores_);
  former_cores_.reset();
}

}  // namespace tine
