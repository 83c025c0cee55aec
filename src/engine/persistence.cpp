#include "engine/persistence.hpp"

#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>

#include "base/pace.hpp"
#include "ddl/ddl.hpp"
#include "ddl/drop.hpp"
#include "durability/redo_record.hpp"
#include "engine/services.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "mvcc/transaction.hpp"
#include "snapshot/supervisor.hpp"

namespace tine::engine {
namespace {

constexpr std::chrono::milliseconds kLogCheckInterval{100};
constexpr std::chrono::seconds kPauseAfterFailure{10};
constexpr std::chrono::minutes kLongestWithoutCheckpoint{5};
/// Less log than this replays faster than a checkpoint is written.
constexpr uint64_t kLogWorthAFinalCheckpoint = uint64_t{16} << 20;
constexpr size_t kShrinkageWorthACheckpoint = size_t{16} << 20;

size_t data_bytes() {
  return memory_in_use(Placement::Frozen) + memory_in_use(Placement::Paged) +
         memory_in_use(Placement::Copied);
}

std::shared_ptr<durability::Directory> directory_for(const DatabaseOptions& options) {
  if (options.disk) return options.disk;
  return durability::open_directory(options.data_directory, durability::DirectoryAccess::Own);
}

void checkpoint_task(snapshot::TaskContext& context) {
  const MemoryOverdraft for_one_vector_at_a_time;
  const auto& services = *reinterpret_cast<const Services*>(context.arguments.get<uintptr_t>());
  const auto timestamp = context.arguments.get<mvcc::Timestamp>();
  durability::produce_image(services.catalogs.latest_in_child(), timestamp,
                            context.arguments.rest(), [&](std::string_view piece) {
                              context.interrupt.check();
                              context.send(piece);
                            });
}

}  // namespace

durability::RecoveryOptions recovery_options(const Services& services) {
  return {services.options.progress, [](catalog::Table& table, catalog::ObjectId lost) {
            ddl::remove_parts_requiring(table, lost, [](std::string_view /*part*/) {});
          }};
}

Persistence::Persistence(Services& services)
    : services_(services),
      store_(directory_for(services.options),
             {services.options.log_segment_bytes, recovery_options(services)},
             services.transactions, services.catalogs) {
  ddl::complete_old_views(services.catalogs);
  note_checkpoint();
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
            {.moment = {at_least, services_.catalogs.version()}, .essential = true}, interrupt);
        std::string arguments;
        ByteWriter out(arguments);
        out.put(reinterpret_cast<uintptr_t>(&services_));
        out.put(snapshot->moment().timestamp);
        out.put_bytes(previous);
        snapshot->run(checkpoint_task, arguments, interrupt, {sink, [] {}});
      });
  note_checkpoint();
}

void Persistence::note_checkpoint() {
  checkpointed_at_ = std::chrono::steady_clock::now();
  data_bytes_then_ = data_bytes();
}

bool Persistence::is_checkpoint_due(uint64_t after_log_bytes) const {
  const durability::Store::Statistics now = statistics();
  if (now.log_bytes_since_checkpoint > after_log_bytes) return true;
  if (now.checkpointed_commit == services_.transactions.last_commit()) return false;
  // The files still hold what was dropped or deleted.
  return data_bytes() + kShrinkageWorthACheckpoint < data_bytes_then_ / 2 ||
         std::chrono::steady_clock::now() - checkpointed_at_.load() >
             paced(kLongestWithoutCheckpoint);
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
  thread_ = std::jthread([this](const std::stop_token& stop) { checkpoint_when_due(stop); });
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
  services_.transactions.collect_garbage();
  if (is_checkpoint_due(kLogWorthAFinalCheckpoint) && !log().failure()) try_checkpoint(Interrupt());
}

void Persistence::checkpoint_when_due(const std::stop_token& stop) {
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
    // Under load, checkpoints never write more than the log does.
    const bool due = is_checkpoint_due(
        std::max(services_.options.checkpoint_log_bytes, statistics().last_checkpoint_bytes));
    pause = due && !try_checkpoint(stopping_) ? kPauseAfterFailure : kLogCheckInterval;
  }
}

}  // namespace tine::engine
