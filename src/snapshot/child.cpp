#include "snapshot/child.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <string>
#include <thread>
#include <tuple>

#include "base/parallel.hpp"
#include "memory/resident.hpp"
#include "runtime/dispatcher.hpp"
#include "snapshot/channel.hpp"
#include "snapshot/encoding.hpp"
#include "snapshot/task.hpp"

namespace tine::snapshot {
namespace {

void die_with(pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(0);
  // A terminal sends these to the whole process group, and the parent decides what they mean.
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) signal(number, SIG_IGN);
}

/// An inherited socket would keep a client's connection open, and a lock its directory taken.
void close_all_but(int kept) {
  constexpr int kFirst = STDERR_FILENO + 1;
  if (kept > kFirst) close_range(kFirst, kept - 1, 0);
  close_range(std::max(kept + 1, kFirst), ~0U, 0);
}

void yield_to_parent() {
  yield_to_transactions();
  // The first choice of the out-of-memory killer. Without /proc there is nothing to be done.
  const FileDescriptor score(open("/proc/self/oom_score_adj", O_WRONLY));
  if (score) std::ignore = write(score.get(), "1000", 4);
}

void serve_channel(FileDescriptor socket, Interrupt& interrupt, runtime::Dispatcher& dispatcher) {
  Channel channel(std::move(socket));
  while (const std::optional<Message> request = channel.receive()) {
    MessageKind outcome = MessageKind::Done;
    std::string error;
    try {
      TaskContext context{ByteReader(request->payload), interrupt, dispatcher, channel};
      context.arguments.get<Task>()(context);
    } catch (...) {
      outcome = MessageKind::Failed;
      ByteWriter writer(error);
      put_error(writer, current_error());
    }
    shed_memory_if_much_is_unused();
    if (!channel.send(outcome, error)) return;
  }
}

}  // namespace

void TaskContext::send(std::string_view data, Delivery delivery) {
  if (!channel.send(MessageKind::Data, data, delivery))
    throw Error(sqlstate::kConnectionFailure, "the main process has gone away");
}

void run_child(const ChildSetup& setup) noexcept {
  die_with(setup.parent);
  close_all_but(setup.control_socket);
  prctl(PR_SET_NAME, "tine-snapshot");
  yield_to_parent();
  try {
    const auto dispatcher = runtime::make_parallel_dispatcher(setup.workers);
    uint32_t number = 0;
    while (FileDescriptor socket = receive_descriptor(setup.control_socket, number)) {
      std::thread(serve_channel, std::move(socket), std::ref(setup.interrupts[number]),
                  std::ref(*dispatcher))
          .detach();
    }
    // Destructors and exit handlers belong to the parent.
    _exit(0);
  } catch (...) {
    _exit(1);
  }
}

}  // namespace tine::snapshot
