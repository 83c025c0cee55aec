#include "snapshot/child.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <future>
#include <string>
#include <thread>
#include <tuple>

#include "base/parallel.hpp"
#include "memory/resident.hpp"
#include "runtime/schedule/crew.hpp"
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

/// Without /proc there is nothing to be done.
void volunteer_for_out_of_memory_killer() {
  const FileDescriptor score(open("/proc/self/oom_score_adj", O_WRONLY));
  if (score) std::ignore = write(score.get(), "1000", 4);
}

void serve_tasks(Channel& channel, Interrupt& interrupt, runtime::Crew& crew) {
  while (const std::optional<Message> request = channel.receive()) {
    MessageKind outcome = MessageKind::Done;
    std::string error;
    try {
      TaskContext context{ByteReader(request->payload), interrupt, crew, channel};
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

/// Starts a crew before it knows for what, then takes the next channel and serves it.
void serve_next_channel(const ChildSetup& setup, std::promise<void> channel_taken) noexcept {
  runtime::Crew crew(setup.workers, runtime::Crew::Pinning::ToNodes);
  uint32_t number = 0;
  FileDescriptor socket = receive_descriptor(setup.control_socket, number);
  // Destructors and exit handlers belong to the parent.
  if (!socket) _exit(0);
  channel_taken.set_value();
  Channel channel(std::move(socket));
  serve_tasks(channel, setup.interrupts[number], crew);
}

std::future<void> start_server(const ChildSetup& setup) {
  std::promise<void> channel_taken;
  std::future<void> future = channel_taken.get_future();
  std::thread(serve_next_channel, setup, std::move(channel_taken)).detach();
  return future;
}

void await_input(int socket) {
  pollfd readable{socket, POLLIN, 0};
  TEMP_FAILURE_RETRY(poll(&readable, 1, -1));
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
  yield_to_transactions();
  try {
    // The first query's threads start while the parent is still on its way to send it.
    std::future<void> channel_taken = start_server(setup);
    volunteer_for_out_of_memory_killer();
    while (true) {
      channel_taken.wait();
      await_input(setup.control_socket);
      channel_taken = start_server(setup);
    }
  } catch (...) {
    _exit(1);
  }
}

}  // namespace tine::snapshot
