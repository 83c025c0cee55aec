#pragma once

#include <sys/types.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"
#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "memory/fork.hpp"
#include "snapshot/task.hpp"

namespace tine::snapshot {

using Clock = std::chrono::steady_clock;

inline double in_milliseconds(Clock::duration duration) {
  return std::chrono::duration<double, std::milli>(duration).count();
}

/// A state of the database.
struct Moment {
  uint64_t timestamp = 0;  ///< Of the last commit.
  uint64_t catalog_version = 0;
  uint64_t forks_before = 0;  ///< See mvcc::Relation::forks_before_last_commit().
};

/// What it took to make a snapshot.
struct ForkCosts {
  /// The rest of the pause.
  Clock::duration forking() const { return pause - closing - copying; }

  Clock::duration preparation{};  ///< While transactions still ran.
  Clock::duration pause{};
  Clock::duration closing{};  ///< The part of the pause until the last writer had left the gate.
  Clock::duration copying{};  ///< The part in which the staging area was completed.
  CopiedBytes copied;
};

/// There is no snapshot process to do the work, through no fault of the work itself.
class Unavailable : public Error {
 public:
  explicit Unavailable(Error cause) : Error(std::move(cause)) {}
};

/// The parent's end of one forked process. Any number of threads may run tasks on it.
class Snapshot {
 public:
  struct Options {
    unsigned workers = 1;
    pid_t (*fork)() = ::fork;
  };

  /// Closes the fork gate, asks `under_gate` for the state that the child will hold, and forks.
  /// The child dies with the calling thread. Throws Unavailable.
  Snapshot(uint64_t number, const Options& options, FunctionRef<Moment()> under_gate);
  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;
  /// Kills the child and waits for it.
  ~Snapshot();

  struct Listener {
    FunctionRef<void(std::string_view)> on_data;
    /// Called every few milliseconds while the task runs.
    FunctionRef<void()> on_waiting;
    /// Is given the interrupt that the task will poll, which lives as long as the snapshot.
    std::optional<FunctionRef<void(Interrupt&)>> on_start;
  };

  /// Runs `task` in the child and throws what it threw, or Unavailable if the child is gone.
  /// However this ends, the task has ended too, so its code may be freed.
  void run(Task task, std::string_view arguments, const Interrupt& interrupt, Listener listener);

  /// Ends the child without waiting for it.
  void kill();
  /// The same to win its memory back, so that its tasks fail with 53200.
  void evict();
  /// Whether the child has exited, and its memory is free again.
  bool reap();
  /// Nothing once it has exited.
  ChildMemory memory() const;
  /// Whether a task is running that must not be evicted.
  bool is_essential() const { return essential_users_ > 0; }
  /// False once the child is known to be dead or dying.
  bool usable() const { return usable_.load(); }

  uint64_t number() const { return number_; }
  pid_t pid() const { return pid_; }
  const Moment& moment() const { return moment_; }
  Clock::time_point taken_at() const { return taken_at_; }
  const ForkCosts& costs() const { return costs_; }
  uint64_t tasks_started() const { return tasks_started_.load(); }

 private:
  friend class Supervisor;
  struct Connection;
  struct Unmap {
    void operator()(Interrupt* interrupts) const;
  };

  void fork_child(const Options& options, FunctionRef<Moment()> under_gate);
  std::unique_ptr<Connection> connect();
  bool wait_for_child(int flags);
  [[noreturn]] void report_death();

  const uint64_t number_;
  pid_t pid_ = 0;
  Moment moment_;
  Clock::time_point taken_at_;
  ForkCosts costs_;
  ForkImagePointer image_;
  std::unique_ptr<Interrupt[], Unmap> interrupts_;
  FileDescriptor control_;
  std::atomic<bool> usable_{true};
  std::atomic<bool> evicted_{false};
  std::atomic<uint32_t> essential_users_{0};
  std::atomic<uint64_t> tasks_started_{0};

  mutable std::mutex mutex_;
  bool reaped_ = false;
  uint32_t connections_ = 0;
  std::vector<std::unique_ptr<Connection>> idle_;
};

}  // namespace tine::snapshot
