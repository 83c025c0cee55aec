#include "runtime/schedule/core_gate.hpp"

namespace tine::runtime {

bool CoreGate::enter_unless(FunctionRef<bool()> is_needless) {
  bool entered = false;
  await([&] {
    if (is_needless()) return true;
    entered = resuming_ == 0 && try_enter();
    return entered;
  });
  return entered;
}

void CoreGate::resume() {
  ++resuming_;
  await([&] { return try_enter(); });
  if (--resuming_ == 0 && running_ < seat_.granted) seat_.ring();
}

void CoreGate::leave() {
  if (--running_ < seat_.granted) seat_.ring();
}

void CoreGate::give_way() {
  // The nudge is cleared before the grant is read, so a newer one is never lost.
  if (interrupt_.nudged()) interrupt_.set_nudged(false);
  if (!is_over_grant()) return;
  leave();
  if (is_over_grant()) interrupt_.set_nudged(true);
  resume();
}

bool CoreGate::try_enter() {
  for (uint32_t running = running_; running < seat_.granted || interrupt_.raised();) {
    if (running_.compare_exchange_weak(running, running + 1)) return true;
  }
  return false;
}

void CoreGate::await(FunctionRef<bool()> condition) {
  constexpr std::chrono::milliseconds kInterruptPoll{20};
  for (uint32_t rings = seat_.rings(); !condition(); rings = seat_.rings())
    seat_.sleep(rings, kInterruptPoll);
}

}  // namespace tine::runtime
