#pragma once

#include <sys/types.h>

#include "base/interrupt.hpp"

namespace tine::snapshot {

struct ChildSetup {
  pid_t parent = 0;
  int control_socket = -1;          ///< Brings a channel for each task that is to run at once.
  Interrupt* interrupts = nullptr;  ///< One for each channel, in memory shared with the parent.
  unsigned workers = 1;
};

/// The life of a snapshot process: serves tasks until the parent kills it or goes away.
[[noreturn]] void run_child(const ChildSetup& setup) noexcept;

}  // namespace tine::snapshot
