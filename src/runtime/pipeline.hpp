#pragma once

#include <cstdint>

#include "base/function_ref.hpp"
#include "runtime/dispatcher.hpp"
#include "runtime/program.hpp"
#include "runtime/worker.hpp"

namespace tine::runtime {

/// The workers that use one operator state: all of the execution's, or only the one that opened it.
class Team {
 public:
  Team(Worker& leader, bool shared);

  Worker& leader() const { return *leader_; }
  uint32_t size() const { return size_; }
  /// The position in the team of one of its workers.
  uint32_t member(const Worker& worker) const { return size_ == 1 ? 0 : worker.index; }
  /// The leader alone, for work too small to share.
  Team alone() const { return {*leader_, false}; }

  /// Runs `task` for each index below `count`, and fails if the statement is interrupted.
  void for_each(size_t count, FunctionRef<void(uint32_t index)> task) const;

 private:
  Worker* leader_;
  uint32_t size_;
};

/// A state that a pipeline starts from.
class MorselSource : public OperatorState {
 public:
  virtual Morsels morsels() const = 0;
  uint32_t morsel_count() const noexcept { return morsels().count; }
};

/// Calls `function` as (Worker*, captures, morsel) for each morsel. The slot is read anew each
/// time, so a running pipeline moves to the optimised tier as soon as that is ready.
void run_pipeline(Worker& leader, const FunctionSlot& function, const MorselSource& source,
                  const void* captures);

/// Fails the statement if it was cancelled or has timed out, and pauses while its core is due to
/// another query. The caller holds no lock.
void check_interrupt(const Worker& worker);

template <class State, class... Args>
State* open_state(Worker& worker, Args... args) {
  return worker.states.push<State>(worker, args...);
}

}  // namespace tine::runtime
