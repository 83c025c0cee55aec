#include "snapshot/memory_warden.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "memory/ledger.hpp"
#include "memory/resident.hpp"
#include "snapshot/private_pages.hpp"

namespace tine::snapshot {
namespace {

/// Longer than the usual interval between snapshots, so that most are never measured.
constexpr std::chrono::milliseconds kMeasuringInterval{2000};
/// For when memory would be tight if every snapshot came to hold its own copy of all hot data.
constexpr std::chrono::milliseconds kCloseMeasuringInterval{50};
/// None is evicted while all together hold less than the limit divided by this.
constexpr size_t kBlamedShare = 8;

}  // namespace

void MemoryWarden::inspect(std::span<Snapshot* const> snapshots, bool awaited) {
  const uint64_t refusals = memory_refusals();
  const bool starving = std::exchange(refusals_seen_, refusals) != refusals;
  if (snapshots.empty()) return set_rewritten_bytes(0);
  shed_memory_if_needed();
  if (is_time_to_measure(snapshots)) measure(snapshots);
  if (awaited) snapshots = snapshots.first(snapshots.size() - 1);
  if (Snapshot* const victim = choose_victim(snapshots, starving)) victim->evict();
}

bool MemoryWarden::is_time_to_measure(std::span<Snapshot* const> snapshots) const {
  if (rewritten_bytes_ > 0 && snapshots.front()->number() != oldest_measured_) return true;
  const size_t hot = memory_in_use(Placement::Paged) + memory_in_use(Placement::Copied);
  const Clock::time_point since = std::max(measured_at_, snapshots.front()->taken_at());
  return Clock::now() - since >=
         (memory_is_tight(snapshots.size() * hot) ? kCloseMeasuringInterval : kMeasuringInterval);
}

void MemoryWarden::measure(std::span<Snapshot* const> snapshots) {
  std::vector<pid_t> processes;
  for (const Snapshot* snapshot : snapshots) processes.push_back(snapshot->pid());
  const auto charged_already = [&] {
    size_t bytes = 0;
    for (const Snapshot* snapshot : snapshots)
      bytes += snapshot->memory().paged + snapshot->memory().own;
    return bytes;
  };
  // The kernel's figure includes what is charged already. That changes as queries grow and end, so
  // the larger of two readings is subtracted, and a query's memory is not taken for rewritten
  // pages.
  const size_t before = charged_already();
  const size_t found = bytes_only_in(processes);
  set_rewritten_bytes(found - std::min(found, std::max(before, charged_already())));
  oldest_measured_ = snapshots.front()->number();
  measured_at_ = Clock::now();
}

void MemoryWarden::set_rewritten_bytes(size_t bytes) {
  if (bytes == rewritten_bytes_) return;
  Ledger::instance().pinned() += static_cast<int64_t>(bytes - rewritten_bytes_);
  rewritten_bytes_ = bytes;
}

/// The snapshot that holds the most, if all together hold too much. Normally only the pages count
/// that the main process has freed or rewritten, and they may take as much as is still free. When
/// the main process is `starving`, having been refused memory, images and queries count too.
Snapshot* MemoryWarden::choose_victim(std::span<Snapshot* const> snapshots, bool starving) const {
  size_t total = 0;
  size_t most = 0;
  Snapshot* victim = nullptr;
  for (Snapshot* const snapshot : snapshots) {
    if (snapshot->is_essential()) continue;
    const ChildMemory memory = snapshot->memory();
    const size_t blamed = (starving ? memory.total() : memory.inherited()) +
                          (snapshot == snapshots.front() ? rewritten_bytes_ : 0);
    total += blamed;
    if (blamed <= most) continue;
    most = blamed;
    victim = snapshot;
  }
  const size_t tolerated = std::max(memory_limit() / kBlamedShare, starving ? 0 : memory_left());
  return total > tolerated ? victim : nullptr;
}

}  // namespace tine::snapshot
