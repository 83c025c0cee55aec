#include "runtime/schedule/seat.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <ctime>

namespace tine::runtime {

void Seat::reset(uint32_t cores) {
  granted = 0;
  wanted_ = most_wanted_ = cores;
  sleepers_ = 0;  // The last query may have been killed in its sleep.
}

void Seat::want(uint32_t cores) {
  wanted_ = cores;
  if (cores > most_wanted_) most_wanted_ = cores;
}

uint32_t Seat::take_demand() { return std::max(most_wanted_.exchange(0), wanted_.load()); }

// std::atomic::wait() works within one process only, and has no time-out.
void Seat::sleep(uint32_t rings_seen, std::chrono::milliseconds at_most) {
  const timespec timeout{at_most.count() / 1000, at_most.count() % 1000 * 1'000'000};
  ++sleepers_;
  syscall(SYS_futex, &rings_, FUTEX_WAIT, rings_seen, &timeout);
  --sleepers_;
}

void Seat::ring() {
  ++rings_;
  if (sleepers_ > 0) syscall(SYS_futex, &rings_, FUTEX_WAKE, INT_MAX);
}

}  // namespace tine::runtime
