#include "snapshot/supervisor.hpp"

#include <pthread.h>

#include <algorithm>
#include <ranges>
#include <utility>

#include "base/pace.hpp"
#include "base/scope_exit.hpp"
#include "memory/resident.hpp"

namespace tine::snapshot {
namespace {

using std::chrono::milliseconds;

/// After a pause, transactions run undisturbed for this many times as long.
constexpr int kRunPerPause = 4;
/// How long the newest snapshot is kept unused: one that is out of date pins old pages, and costs
/// writers a fault for each page that they touch.
constexpr milliseconds kKeepStale{200};
constexpr milliseconds kKeepCurrent{60'000};
constexpr milliseconds kCheckInterval{20};
constexpr size_t kCostsKept = 65536;

bool satisfies(const Snapshot& snapshot, const Need& need, Clock::time_point now) {
  return snapshot.usable() && snapshot.number() >= need.min_number &&
         snapshot.moment().catalog_version >= need.moment.catalog_version &&
         (need.is_up_to_date(snapshot.moment()) || now - snapshot.taken_at() < need.max_staleness);
}

}  // namespace

Supervisor::Supervisor(const Options& options, std::function<Moment()> now)
    : options_(options), now_(std::move(now)), thread_([this] { supervise(); }) {
  limit_free_heap();
}

Supervisor::~Supervisor() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_.notify_one();
  thread_.join();
}

std::shared_ptr<Snapshot> Supervisor::find(const Need& need) {
  const std::lock_guard lock(mutex_);
  return find_locked(need);
}

std::shared_ptr<Snapshot> Supervisor::find_locked(const Need& need) {
  const Clock::time_point now = Clock::now();
  for (Entry& entry : std::views::reverse(alive_)) {
    if (!satisfies(*entry.snapshot, need, now)) continue;
    entry.wanted_until = std::max({entry.wanted_until, now + paced(kKeepStale),
                                   entry.snapshot->taken_at() + need.max_staleness});
    if (!need.essential) return entry.snapshot;
    ++entry.snapshot->essential_users_;
    return {entry.snapshot.get(), [kept = entry.snapshot](Snapshot*) { --kept->essential_users_; }};
  }
  return nullptr;
}

std::shared_ptr<Snapshot> Supervisor::acquire(const Need& need, const Interrupt& interrupt) {
  std::unique_lock lock(mutex_);
  const uint64_t awaited = next_number();
  ++waiters_;
  essential_waiters_ += need.essential;
  const ScopeExit served([&] {
    --waiters_;
    essential_waiters_ -= need.essential;
  });
  while (true) {
    if (std::shared_ptr<Snapshot> found = find_locked(need)) return found;
    if (forks_ended_ >= awaited) {
      throw Unavailable(last_failure_.value_or(
          Error(sqlstate::kSystemError, "a new snapshot process ended unexpectedly")));
    }
    interrupt.check();
    // A fork that began before this request may satisfy it. Ask for a new one only after that has
    // ended.
    if (forks_ended_ + 1 == awaited && wanted_ < awaited) {
      wanted_ = awaited;
      work_.notify_one();
    }
    forked_.wait_for(lock, kCheckInterval);
  }
}

Clock::duration Supervisor::expected_pause() const {
  const std::lock_guard lock(mutex_);
  return last_pause_;
}

void Supervisor::note_dropped_rows(uint64_t catalog_version) {
  const std::lock_guard lock(mutex_);
  for (Entry& entry : alive_)
    entry.holds_dropped_rows |= entry.snapshot->moment().catalog_version >= catalog_version;
}

bool Supervisor::is_current(const Entry& entry) const {
  return !entry.holds_dropped_rows &&
         entry.snapshot->moment().timestamp >= quiet_commits_.quiet_since(now_().timestamp);
}

std::vector<SnapshotInfo> Supervisor::list() const {
  const std::lock_guard lock(mutex_);
  std::vector<SnapshotInfo> infos;
  for (const Entry& entry : alive_) {
    const Snapshot& snapshot = *entry.snapshot;
    if (!snapshot.usable()) continue;
    infos.push_back({.number = snapshot.number(),
                     .pid = snapshot.pid(),
                     .timestamp = snapshot.moment().timestamp,
                     .age_ms = in_milliseconds(Clock::now() - snapshot.taken_at()),
                     .costs = snapshot.costs(),
                     .running = static_cast<uint32_t>(entry.snapshot.use_count() - 1),
                     .queries = snapshot.tasks_started()});
  }
  return infos;
}

std::vector<ForkCosts> Supervisor::fork_costs(uint64_t skipped) const {
  const std::lock_guard lock(mutex_);
  const auto count = static_cast<ptrdiff_t>(std::min(forks_made_ - skipped, costs_.size()));
  return {costs_.end() - count, costs_.end()};
}

void Supervisor::supervise() {
  pthread_setname_np(pthread_self(), "tine-forker");
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    retire_unused();
    inspect_memory(lock);
    if (stopping_) break;
    const Clock::time_point now = Clock::now();
    const Clock::time_point due = next_fork_time();
    next_is_rationed_ |= now < due && due != Clock::time_point::max() &&
                         (wanted_ > forks_ended_ || due > last_fork_ + options_.interval);
    if (due <= now) {
      rationed_forks_ += std::exchange(next_is_rationed_, false) ? 1 : 0;
      fork_one(lock);
    } else if (alive_.empty() && dying_.empty() && due == Clock::time_point::max() &&
               options_.interval == milliseconds::zero()) {
      work_.wait(lock);
    } else {
      work_.wait_until(lock, std::min(due, now + paced(kCheckInterval)));
    }
  }
  alive_.clear();
  dying_.clear();
}

Clock::time_point Supervisor::next_fork_time() const {
  const Clock::time_point rationed = last_fork_ + (1 + kRunPerPause) * last_pause_;
  if (wanted_ > forks_ended_) return rationed;
  const bool up_to_date = !alive_.empty() && is_current(alive_.back());
  if (options_.interval == milliseconds::zero() || up_to_date) return Clock::time_point::max();
  return std::max(rationed, last_fork_ + options_.interval);
}

void Supervisor::fork_one(std::unique_lock<std::mutex>& lock) {
  const uint64_t number = ++forks_begun_;
  const bool full = usable_snapshots().size() >= kMaxAlive && essential_waiters_ == 0;
  std::shared_ptr<Snapshot> snapshot;
  std::optional<Error> failure;
  lock.unlock();
  try {
    if (full)
      throw Error(sqlstate::kInsufficientResources, "all {} snapshots are in use", kMaxAlive);
    snapshot = std::make_shared<Snapshot>(number, options_.process, now_);
  } catch (...) {
    failure = current_error();
  }
  lock.lock();

  last_failure_ = std::move(failure);
  last_fork_ = snapshot ? snapshot->taken_at() : Clock::now();
  if (snapshot) {
    last_pause_ = snapshot->costs().pause;
    if (costs_.size() == kCostsKept) costs_.pop_front();
    costs_.push_back(snapshot->costs());
    ++forks_made_;
    alive_.push_back({std::move(snapshot), Clock::now() + paced(kKeepStale)});
  }
  forks_ended_ = number;
  forked_.notify_all();
}

std::vector<Snapshot*> Supervisor::usable_snapshots() const {
  std::vector<Snapshot*> usable;
  for (const Entry& entry : alive_)
    if (entry.snapshot->usable()) usable.push_back(entry.snapshot.get());
  return usable;
}

void Supervisor::inspect_memory(std::unique_lock<std::mutex>& lock) {
  // Only this thread changes the list, so it stays as it is while the lock is released.
  const std::vector<Snapshot*> snapshots = usable_snapshots();
  const bool awaited = waiters_ > 0;
  lock.unlock();
  warden_.inspect(snapshots, awaited);
  lock.lock();
}

void Supervisor::retire_unused() {
  const Clock::time_point now = Clock::now();
  // A newer snapshot serves whatever an older one does, so only the newest is worth keeping.
  const auto worth_keeping = [&](const Entry& entry) {
    if (!entry.snapshot->usable() || &entry != &alive_.back()) return false;
    if (waiters_ > 0 || options_.interval > milliseconds::zero() || now < entry.wanted_until)
      return true;
    return is_current(entry) && now < entry.wanted_until + paced(kKeepCurrent);
  };
  for (Entry& entry : alive_) {
    // Reap a dead child even if it is in use. Its user may be blocked on a client, and until the
    // child is reaped its memory stays charged.
    entry.snapshot->reap();
    if (entry.in_use() || worth_keeping(entry)) continue;
    entry.snapshot->kill();
    dying_.push_back(std::move(entry.snapshot));
  }
  std::erase_if(alive_, [](const Entry& entry) { return !entry.snapshot; });
  std::erase_if(dying_, [](const auto& snapshot) { return snapshot->reap(); });
}

}  // namespace tine::snapshot
