#pragma once

#include <string>
#include <string_view>

#include "base/bytes.hpp"
#include "base/interrupt.hpp"
#include "snapshot/channel.hpp"

namespace tine::runtime {
class Crew;
}

namespace tine::snapshot {

/// What a Task has to work with in the snapshot process.
struct TaskContext {
  /// Sends a piece of the result; blocks while the parent is behind.
  void send(std::string_view data, Delivery delivery = Delivery::Certain);

  ByteReader arguments;
  Interrupt& interrupt;
  runtime::Crew& crew;  ///< Led by the task's thread.
  Channel& channel;
};

/// Work for a snapshot process: a query, an export, a checkpoint. The child is the same binary at
/// the same addresses, so a request names its task by a plain function pointer. A task may throw
/// Error, and must keep clear of the hazards listed in the README.
using Task = void (*)(TaskContext&);

}  // namespace tine::snapshot
