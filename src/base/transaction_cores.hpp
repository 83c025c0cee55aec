#pragma once

#include <sched.h>

#include <optional>

namespace tine {

/// Says that the calling thread's core is running transactions.
void note_commit_on_this_core() noexcept;

/// Keeps the calling thread, and what it starts, off the cores that have just committed, if any
/// other is left. When no core is idle the kernel wakes a thread where it last ran, so background
/// work would take its time from transactions as readily as from queries.
class [[nodiscard]] AwayFromTransactions {
 public:
  AwayFromTransactions();
  AwayFromTransactions(const AwayFromTransactions&) = delete;
  AwayFromTransactions& operator=(const AwayFromTransactions&) = delete;
  ~AwayFromTransactions() { end(); }

  /// Lets the calling thread use all its cores again.
  void end();

 private:
  std::optional<cpu_set_t> former_cores_;
};

}  // namespace tine
