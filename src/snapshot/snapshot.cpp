#include "snapshot/snapshot.hpp"

#include <sys/mman.h>
#include <sys/wait.h>

#include <cerrno>
#include <csignal>
#include <exception>
#include <string>

#include "base/scope_exit.hpp"
#include "base/transaction_cores.hpp"
#include "memory/fork.hpp"
#include "memory/fork_gate.hpp"
#include "snapshot/channel.hpp"
#include "snapshot/child.hpp"
#include "snapshot/encoding.hpp"

namespace tine::snapshot {
namespace {

constexpr uint32_t kMaxConnections = 1024;
constexpr size_t kInterruptBytes = kMaxConnections * sizeof(Interrupt);
constexpr std::chrono::milliseconds kPollInterval{2};

}  // namespace

/// Leads to one thread of the child, which runs one task at a time.
struct Snapshot::Connection {
  Channel channel;
  Interrupt& interrupt;
};

void Snapshot::Unmap::operator()(Interrupt* interrupts) const {
  munmap(interrupts, kInterruptBytes);
}

Snapshot::Snapshot(uint64_t number, const Options& options, FunctionRef<Moment()> under_gate)
    : number_(number) {
  try {
    void* shared =
        mmap(nullptr, kInterruptBytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED) throw system_error("map memory for a snapshot process");
    interrupts_.reset(static_cast<Interrupt*>(shared));
    fork_child(options, under_gate);
  } catch (...) {
    throw Unavailable(current_error());
  }
}

Snapshot::~Snapshot() {
  kill();
  wait_for_child(0);
}

void Snapshot::fork_child(const Options& options, FunctionRef<Moment()> under_gate) {
  auto [ours, theirs] = socket_pair();
  const ChildSetup setup{getpid(), theirs.get(), interrupts_.get(), options.workers};
  // Their cores are idle during the pause, so the kernel would start the child on one of them.
  AwayFromTransactions away;
  const Clock::time_point begun_at = Clock::now();
  image_ = begin_fork();

  int failure = 0;
  taken_at_ = Clock::now();
  {
    ForkGate::close();
    const ScopeExit reopen(ForkGate::open);
    const Clock::time_point closed_at = Clock::now();
    moment_ = under_gate();
    prepare_fork(*image_);
    costs_ = {.preparation = taken_at_ - begun_at,
              .closing = closed_at - taken_at_,
              .copying = Clock::now() - closed_at,
              .copied = copied_bytes(*image_)};
    pid_ = options.fork();
    if (pid_ == 0) {
      in_child(*image_);
      away.end();
      run_child(setup);
    }
    failure = errno;
    after_fork(*image_);
    // Before the gate opens, since a thread that this wakes may take the core.
    costs_.pause = Clock::now() - taken_at_;
  }

  if (pid_ < 0) {
    errno = failure;
    throw system_error("fork a snapshot process");
  }
  control_ = std::move(ours);
}

void Snapshot::run(Task task, std::string_view arguments, const Interrupt& interrupt,
                   Listener listener) {
  ChargedString request;
  {
    const MemoryOverdraft checkpoints_must_start;
    request.reserve(sizeof task + arguments.size());
  }
  ChargedByteWriter writer(request);
  writer.put(task);
  writer.put_bytes(arguments);

  std::unique_ptr<Connection> connection = connect();
  connection->interrupt.clear();
  if (listener.on_start) (*listener.on_start)(connection->interrupt);
  ++tasks_started_;
  if (!connection->channel.send(MessageKind::Request, request)) report_death();

  // After a failure on this side the task is told to stop, and what it still sends is dropped.
  std::exception_ptr failure;
  while (true) {
    std::optional<Message> message;
    if (connection->channel.wait(kPollInterval)) {
      message = connection->channel.receive();
      if (!message) report_death();
    }
    if (message && message->kind != MessageKind::Data) {
      if (message->kind == MessageKind::Failed && !failure) {
        ByteReader reader(message->payload);
        failure = std::make_exception_ptr(get_error(reader));
      }
      break;
    }
    if (failure) continue;
    try {
      interrupt.check();
      if (message) message->check();
      message ? listener.on_data(message->payload) : listener.on_waiting();
    } catch (...) {
      failure = std::current_exception();
      connection->interrupt.raise(Interrupt::Reason::Canceled);
    }
  }
  {
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(connection));
  }
  if (failure) std::rethrow_exception(failure);
}

std::unique_ptr<Snapshot::Connection> Snapshot::connect() {
  std::unique_lock lock(mutex_);
  if (!idle_.empty()) {
    std::unique_ptr<Connection> connection = std::move(idle_.back());
    idle_.pop_back();
    return connection;
  }
  if (connections_ == kMaxConnections)
    throw Unavailable({sqlstate::kInsufficientResources, "too many queries on one snapshot"});
  std::pair<FileDescriptor, FileDescriptor> ends;
  try {
    ends = socket_pair();
  } catch (const Error& error) {
    throw Unavailable(error);
  }
  const uint32_t number = connections_++;
  lock.unlock();
  if (!send_descriptor(control_.get(), ends.second.get(), number)) report_death();
  return std::make_unique<Connection>(Channel(std::move(ends.first)), interrupts_[number]);
}

void Snapshot::report_death() {
  kill();
  wait_for_child(0);
  if (evicted_) {
    throw Unavailable(Error(sqlstate::kOutOfMemory, "out of memory")
                          .with_detail("The query's snapshot was ended at the memory limit."));
  }
  throw Unavailable(Error(sqlstate::kSystemError, "snapshot process {} ended unexpectedly", pid_)
                        .with_hint("It may have run out of memory. The statement can be retried."));
}

void Snapshot::kill() {
  usable_ = false;
  const std::lock_guard lock(mutex_);
  // Once reaped, the process id may be somebody else's.
  if (!reaped_) ::kill(pid_, SIGKILL);
}

void Snapshot::evict() {
  evicted_ = true;
  kill();
}

ChildMemory Snapshot::memory() const {
  const std::lock_guard lock(mutex_);
  return reaped_ ? ChildMemory{} : memory_of_child(*image_);
}

bool Snapshot::reap() { return wait_for_child(WNOHANG); }

bool Snapshot::wait_for_child(int flags) {
  const std::lock_guard lock(mutex_);
  if (reaped_) return true;
  if (TEMP_FAILURE_RETRY(waitpid(pid_, nullptr, flags)) == 0) return false;
  usable_ = false;
  reaped_ = true;
  image_.reset();
  return true;
}

}  // namespace tine::snapshot
