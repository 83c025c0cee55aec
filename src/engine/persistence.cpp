#include "engine/persistence.hpp"

#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>

#include "base/pace.hpp"
#include "durability/redo_record.hpp"
#include "engine/services.hpp"
#include "mvcc/transaction.hpp"
#include "snapshot/supervisor.hpp"

namespace tine::engine {
namespace {

constexpr std::chrono::milliseconds kLogCheckInterval{100};
constexpr std::chrono::seconds kPauseAfterFailure{10};
/// Less log than this replays faster than a checkpoint is written.
constexpr uint64_t kLogWorthAFinalCheckpoint = uint64_t{16} << 20;

std::shared_ptr<durability::Directory> directory_for(const DatabaseOptions& options) {
  if (options.disk) return options.disk;
  return durability::open_directory(options.data_directory, durability::Access::Own);
}

void checkpoint_task(snapshot::TaskContext& context) {
  const auto& services = *reinterpret_cast<const Services*>(context.arguments.get<uintptr_t>());
  const auto timestamp = context.arguments.get<mvcc::Timestamp>();
  durability::produce_image(services.catalogs.latest_in_child(), timestamp,
                            context.arguments.rest(), [&](std::string_view piece) {
                              context.interrupt.check();
                              context.send(piece);
                            });
}

}  // namespace

Persistence::Persistence(Services& services)
    : services_(services),
      store_(directory_for(services.options),
             {services.options.log_segment_bytes, services.options.progress}, services.transactions,
             services.catalogs) {
  services.catalogs.set_sequence_log(
      [this](const catalog::Sequence& sequence, catalog::SequencePosition position) {
        log_sequence(sequence, position);
      });
}

/// A sequence moves whether or not its caller commits, so this is a commit of its own. It comes
/// before any that stores one of the values.
void Persistence::log_sequence(const catalog::Sequence& sequence,
                               catalog::SequencePosition position) {
  mvcc::Transaction transaction(services_.transactions);
  transaction.begin(mvcc::Isolation::ReadCommitted);
  transaction.add_log_record(durability::sequence_entry(sequence.counter_id(), position));
  // A checkpoint that makes this record needless must have the position instead.
  transaction.commit([&](mvcc::Timestamp /*timestamp*/) { sequence.counter->logged = position; });
}

void Persistence::checkpoint(const Interrupt& interrupt) {
  store_.checkpoint(
      [&](mvcc::Timestamp at_least, std::string_view previous, durability::ImageSink sink) {
        const auto snapshot = services_.snapshots->acquire(
            {.moment = {at_least, services_.catalogs.version()}}, interrupt);
        std::string arguments;
        ByteWriter out(arguments);
        out.put(reinterpret_cast<uintptr_t>(&services_));
        out.put(snapshot->moment().timestamp);
        out.put_bytes(previous);
        snapshot->run(checkpoint_task, arguments, interrupt, {sink, [] {}});
      });
}

bool Persistence::try_checkpoint(const Interrupt& interrupt) noexcept {
  try {
    checkpoint(interrupt);
    return true;
  } catch (...) {
    if (!interrupt.raised() && services_.options.progress)
      services_.options.progress("a checkpoint failed: " + current_error().message);
    return false;
  }
}

void Persistence::start_checkpoints() {
  thread_ = std::jthread([this](const std::stop_token& stop) { checkpoint_as_log_grows(stop); });
}

void Persistence::release_sequence_reserves() noexcept {
  const catalog::CatalogStore& catalogs = services_.catalogs;
  try {
    const catalog::CatalogPtr latest = catalogs.latest();
    for (const catalog::Sequence* sequence : latest->all<catalog::Sequence>())
      sequence->release_reserve(catalogs.sequence_log());
  } catch (...) {
    if (services_.options.progress)
      services_.options.progress("sequences will skip some values: " + current_error().message);
  }
}

void Persistence::stop_checkpoints() noexcept {
  stopping_.raise(Interrupt::Reason::Shutdown);
  thread_ = {};
  release_sequence_reserves();
  if (statistics().log_bytes_since_checkpoint > kLogWorthAFinalCheckpoint && !log().failure())
    try_checkpoint(Interrupt());
}

void Persistence::checkpoint_as_log_grows(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "tine-checkpoint");
  std::mutex mutex;
  std::condition_variable_any stopped;
  std::unique_lock lock(mutex);
  std::chrono::milliseconds pause = kLogCheckInterval;
  while (!stopped.wait_for(lock, stop, paced(pause), [&] { return stop.stop_requested(); })) {
    if (const std::optional<Error> failure = log().failure()) {
      if (services_.options.progress)
        services_.options.progress("read-only until restarted: " + failure->message);
      return;
    }
    // Checkpoints never write more than the log does.
    const durability::Store::Statistics now = statistics();
    const bool due = now.log_bytes_since_checkpoint >
                     std::max(services_.options.checkpoint_log_bytes, now.last_checkpoint_bytes);
    pause = due && !try_checkpoint(stopping_) ? kPauseAfterFailure : kLogCheckInterval;
  }
}

}  // namespace tine::engine
