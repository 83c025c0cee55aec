#pragma once

#include <atomic>
#include <cstdint>

#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "runtime/schedule/seat.hpp"

namespace tine::runtime {

/// Lets no more of a query's threads run than its seat is granted cores. Once the query is
/// interrupted it holds nobody back, so that all can find out and stop.
class CoreGate {
 public:
  CoreGate(Seat& seat, Interrupt& interrupt) : seat_(seat), interrupt_(interrupt) {}

  /// Waits for a core on which to begin new morsels. False if `is_needless` became true first.
  bool enter_unless(FunctionRef<bool()> is_needless);
  /// Waits for a core on which to go on with work that has begun. This comes before new morsels,
  /// whose rows would otherwise pile up behind those of a paused one.
  void resume();
  void leave();

  /// Whether the caller should leave before it begins another morsel.
  bool wants_a_core_back() const { return is_over_grant() || resuming_ > 0; }
  /// Leaves and resumes, if more threads run than may.
  void give_way();

 private:
  bool is_over_grant() const { return running_ > seat_.granted; }
  bool try_enter();
  void await(FunctionRef<bool()> condition);

  Seat& seat_;
  Interrupt& interrupt_;
  std::atomic<uint32_t> running_{0};
  std::atomic<uint32_t> resuming_{0};
};

}  // namespace tine::runtime
