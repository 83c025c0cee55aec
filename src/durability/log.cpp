#include "durability/log.hpp"

#include <pthread.h>

#include <algorithm>
#include <utility>

#include "durability/redo_record.hpp"
#include "durability/varint.hpp"
#include "memory/accounting.hpp"

namespace tine::durability {
namespace {

/// With this much gathered the disk is behind, and committers help out instead of adding more.
constexpr size_t kBackPressureBytes = Log::kBatchBytes / 2;
/// Larger records change hands instead of being copied inside the fork gate.
constexpr size_t kLargestCopiedRecord = size_t{256} << 10;
constexpr const char* kRolledBack = "The transaction was rolled back.";
static_assert(kLargestPiece + sizeof(FrameHeader) <= Log::kBatchBytes);
constexpr int kIdleRoundsBeforeSeal = 20;

Error refusal(const Error& cause, std::string detail) {
  return Error(cause.state, "the log cannot be written: {}", cause.message)
      .with_detail(std::move(detail))
      .with_hint("Reading still works. Remove the cause, then restart Tine.");
}

}  // namespace

Log::Batch::Batch() : frame(Placement::Private, kBatchBytes) {}

Log::Place Log::Batch::add(std::string& record) {
  const size_t needed = SegmentWriter::frame_size(payload_size + kMaxVarintBytes + record.size());
  if (!oversize.empty() || record.size() > kLargestCopiedRecord || needed > kBatchBytes) {
    oversize.push_back(std::exchange(record, {}));
    return {};
  }
  char* const payload = frame.data() + sizeof(FrameHeader);
  char* const start = put_varint(payload + payload_size, record.size());
  payload_size = start + record.size() - payload;
  ++commits_in_frame;
  unfilled->fetch_add(1, std::memory_order_relaxed);
  return {start, unfilled.get()};
}

void Log::Batch::clear() {
  payload_size = commits_in_frame = 0;
  oversize.clear();
}

Log::Log(Directory& directory, SegmentWriter segment, uint64_t segment_bytes,
         mvcc::TransactionManager& transactions)
    : transactions_(transactions),
      appended_(transactions.last_commit()),
      durable_(transactions.last_commit()),
      writer_(directory, std::move(segment), segment_bytes),
      thread_([this](const std::stop_token& stop) { write_in_background(stop); }) {
  transactions_.keep_readable(durable());
  transactions_.set_log_sink(this);
}

Log::~Log() {
  thread_ = {};
  transactions_.set_log_sink(nullptr);
  transactions_.keep_readable(UINT64_MAX);
}

void Log::resume(uint64_t last_frame) {
  std::unique_lock lock(mutex_);
  take_turn(lock, [&] { writer_.resume(last_frame, durable() + 1); });
}

Log::Hold Log::encode(const mvcc::ChangeList& changes, std::string& out) {
  require_working();
  while (checkpointing_.load(std::memory_order_relaxed) && memory_is_overdrawn())
    std::this_thread::sleep_for(kWriteDelay);
  if (gathered_bytes_.load(std::memory_order_relaxed) > kBackPressureBytes) await(appended_);
  Hold hold;
  encode_commit(changes, out, [&](std::string_view piece) { return write_piece(piece, hold); });

  const size_t size = SegmentWriter::frame_size(kMaxVarintBytes + out.size());
  if (!writer_.has_room(gathered_bytes_.load(std::memory_order_relaxed) + size)) [[unlikely]]
    take_turn_or_refuse([&] { return writer_.promise_room(size); }, kRolledBack);
  return hold;
}

Log::Place Log::append(mvcc::Timestamp timestamp, std::string& record) noexcept {
  const std::lock_guard lock(gathering_lock_);
  gathered_bytes_.store(gathered_bytes_.load(std::memory_order_relaxed) + record.size() + 1,
                        std::memory_order_relaxed);
  const Place place = gathering_.add(record);
  gathering_.last = timestamp;
  appended_.store(timestamp, std::memory_order_release);
  return place;
}

void Log::require_working() const {
  if (failed_.load(std::memory_order_acquire)) [[unlikely]]
    throw refusal(*failure(), kRolledBack);
}

std::optional<Error> Log::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

template <class Work>
void Log::take_turn(std::unique_lock<std::mutex>& lock, Work work) {
  turn_ended_.wait(lock, [&] { return !turn_taken_; });
  if (failure_) return;
  turn_taken_ = true;
  lock.unlock();
  std::optional<Error> failure;
  try {
    work();
  } catch (...) {
    failure = current_error();
  }
  lock.lock();
  if (failure) {
    failure_ = std::move(failure);
    failed_ = true;
    // Nobody may see the commits that did not reach the disk.
    transactions_.hide_commits_after(durable());
  }
  turn_taken_ = false;
  // Or each who wakes would at once go back to sleep on the mutex.
  lock.unlock();
  turn_ended_.notify_all();
  lock.lock();
}

void Log::write_up_to(mvcc::Timestamp commit) {
  std::unique_lock lock(mutex_);
  while (commit > durable()) {
    if (failure_) throw refusal(*failure_, "The latest commits may or may not survive a restart.");
    if (turn_taken_) {
      turn_ended_.wait(lock);
    } else {
      take_turn(lock, [this] {
        let_others_join();
        write_batch();
      });
    }
  }
}

/// Sessions that are waiting for this core are often about to commit, and can share the sync. On an
/// idle core this takes no time. The core may go to a long computation instead, so such losses are
/// rationed: beyond a few in a row, to a twentieth of the time.
void Log::let_others_join() {
  constexpr std::chrono::milliseconds kLongestWorthwhile{1};
  constexpr std::chrono::milliseconds kMostSavedUp{400};
  const auto start = std::chrono::steady_clock::now();
  if (start < no_yield_until_) return;
  std::this_thread::yield();
  const auto taken = std::chrono::steady_clock::now() - start;
  if (taken > kLongestWorthwhile)
    no_yield_until_ = std::max(no_yield_until_, start - kMostSavedUp) + 20 * taken;
}

void Log::take_turn_or_refuse(FunctionRef<std::optional<Error>()> work, const char* consequence) {
  std::optional<Error> refused;
  std::unique_lock lock(mutex_);
  take_turn(lock, [&] {
    write_batch();
    refused = work();
  });
  if (failure_) throw refusal(*failure_, consequence);
  if (refused) throw std::move(*refused).with_detail(consequence);
}

Log::Cut Log::start_new_segment() {
  Cut cut{};
  const auto start = [&] {
    // A commit lets go of its segments only after it was appended. So it is either among those
    // that are found here, or in the batch that is written next, and so before the cut.
    std::unique_lock lock(mutex_);
    const uint64_t oldest_kept = kept_segments_.empty() ? UINT64_MAX : *kept_segments_.begin();
    lock.unlock();
    write_batch();
    std::optional<Error> refused = writer_.start_new_segment(durable() + 1);
    cut = {durable(), std::min(writer_.segment_number(), oldest_kept)};
    return refused;
  };
  take_turn_or_refuse(start, "No checkpoint was written.");
  return cut;
}

void Log::write_batch() {
  if (appended_.load(std::memory_order_acquire) == durable()) return;
  {
    const std::lock_guard lock(gathering_lock_);
    std::swap(gathering_, writing_);
    gathered_bytes_.store(0, std::memory_order_relaxed);
  }
  for (Backoff backoff; writing_.unfilled->load(std::memory_order_acquire) != 0;) backoff.pause();
  mvcc::Timestamp next = durable() + 1;
  if (writing_.commits_in_frame > 0)
    writer_.write(FrameKind::Commits, next, writing_.frame.data(), writing_.payload_size);
  next += writing_.commits_in_frame;
  for (std::string& record : writing_.oversize) {
    char length[kMaxVarintBytes];
    const std::string_view prefix(length, put_varint(length, record.size()));
    const size_t payload_size = prefix.size() + record.size();
    record.insert(0, std::string(sizeof(FrameHeader), '\0').append(prefix));
    record.resize(SegmentWriter::frame_size(payload_size));
    writer_.write(FrameKind::Commits, next++, record.data(), payload_size);
  }
  writing_.clear();
  transactions_.keep_readable(writing_.last);
  durable_.store(writing_.last, std::memory_order_release);
}

FramePlace Log::write_piece(std::string_view piece, Hold& hold) {
  FramePlace place;
  const auto write = [&] {
    std::optional<Error> refused = writer_.promise_room(SegmentWriter::frame_size(piece.size()));
    if (refused) return refused;
    std::ranges::copy(piece, writing_.frame.data() + sizeof(FrameHeader));
    place = writer_.write(FrameKind::Piece, durable() + 1, writing_.frame.data(), piece.size());
    if (!hold) hold = keep_segment(place.segment);
    return refused;
  };
  take_turn_or_refuse(write, kRolledBack);
  return place;
}

Log::Hold Log::keep_segment(uint64_t number) {
  const std::lock_guard lock(mutex_);
  return {this, [this, kept = kept_segments_.insert(number)](const void*) {
            const std::lock_guard later(mutex_);
            kept_segments_.erase(kept);
          }};
}

void Log::write_in_background(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "tine-log");
  mvcc::Timestamp seen = appended_;
  for (int idle_rounds = 0; !stop.stop_requested();) {
    std::this_thread::sleep_for(kWriteDelay);
    const mvcc::Timestamp before = std::exchange(seen, appended_);
    idle_rounds = seen == before ? std::min(idle_rounds + 1, kIdleRoundsBeforeSeal + 1) : 0;
    std::unique_lock lock(mutex_);
    if (seen > durable()) take_turn(lock, [this] { write_batch(); });
    if (idle_rounds == kIdleRoundsBeforeSeal)
      take_turn(lock, [this] { writer_.seal(durable() + 1); });
  }
  std::unique_lock lock(mutex_);
  take_turn(lock, [this] {
    write_batch();
    writer_.seal(durable() + 1);
    writer_.trim();
  });
}

}  // namespace tine::durability
