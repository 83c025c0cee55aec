#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "base/error.hpp"
#include "durability/log_writer.hpp"
#include "memory/block.hpp"
#include "memory/spin_lock.hpp"
#include "mvcc/log_sink.hpp"
#include "mvcc/transaction_manager.hpp"

namespace tine::durability {

/// The redo log, with group commit. Committers copy their records to a buffer and let go of their
/// locks. The first who then needs durability writes and syncs all that has gathered, and the rest
/// wait for that or take the next turn. A background thread does it for those who do not wait.
///
/// A large record is written ahead in pieces, a turn for each, and its commit only refers to them.
/// So it is never whole in memory, and other commits pass between its pieces.
///
/// A commit for which the disk has no room is refused before anybody sees it. A failed write or
/// sync is final: what the disk then holds is unknown, so there is no retry.
class Log final : public mvcc::LogSink {
 public:
  /// The longest that a commit stays unwritten when nobody waits for it.
  static constexpr std::chrono::milliseconds kWriteDelay{5};
  /// It has two buffers of this size.
  static constexpr size_t kBatchBytes = size_t{4} << 20;

  /// Takes the commits of `transactions` from here on.
  Log(Directory& directory, SegmentWriter segment, uint64_t segment_bytes,
      mvcc::TransactionManager& transactions);
  /// Writes what is left.
  ~Log() override;

  /// After recovery, which found the last frame at this offset. If it fails, the log has failed.
  void resume(uint64_t last_frame);

  Hold encode(const mvcc::ChangeList& changes, std::string& out) override;
  Place append(mvcc::Timestamp timestamp, std::string& record) noexcept override;

  mvcc::Timestamp durable() const { return durable_.load(std::memory_order_acquire); }
  /// Returns once this commit and all before it are on disk, and throws if they never will be.
  void await(mvcc::Timestamp commit) {
    if (commit > durable()) write_up_to(commit);
  }

  struct Cut {
    mvcc::Timestamp last_before;  ///< The last commit in earlier segments.
    uint64_t first_needed;        ///< By later commits: the new one, or one with their pieces.
  };
  Cut start_new_segment();
  /// While this is set, commits wait if memory is overdrawn. A checkpoint's snapshot is never
  /// evicted, so nothing else would stop writers from doubling every page that it shares.
  void set_checkpointing(bool checkpointing) { checkpointing_ = checkpointing; }

  uint64_t bytes_written() const { return writer_.bytes_written(); }
  /// Why the log takes no more commits, if it does not.
  std::optional<Error> failure() const;
  /// Throws if it does not.
  void require_working() const;

 private:
  /// Commits that will be written together.
  struct Batch {
    Batch();
    Place add(std::string& record);
    void clear();

    Block frame;  ///< Starts with room for the frame's header.
    size_t payload_size = 0;
    uint64_t commits_in_frame = 0;
    /// From the first record that did not fit on; each becomes a frame of its own.
    std::vector<std::string> oversize;
    mvcc::Timestamp last = 0;
    /// Committers who have a place in the frame and are still copying. They hold its address.
    std::unique_ptr<std::atomic<uint32_t>> unfilled = std::make_unique<std::atomic<uint32_t>>(0);
  };

  void write_up_to(mvcc::Timestamp commit);
  template <class Work>
  void take_turn(std::unique_lock<std::mutex>& lock, Work work);
  /// Runs `work` in a turn, and throws what it returns, or the log's failure.
  void take_turn_or_refuse(FunctionRef<std::optional<Error>()> work, const char* consequence);
  void let_others_join();
  void write_batch();
  FramePlace write_piece(std::string_view piece, Hold& hold);
  Hold keep_segment(uint64_t number);
  void write_in_background(const std::stop_token& stop);

  mvcc::TransactionManager& transactions_;

  alignas(64) SpinLock gathering_lock_;
  Batch gathering_;
  std::atomic<mvcc::Timestamp> appended_;
  std::atomic<size_t> gathered_bytes_{0};

  alignas(64) std::atomic<mvcc::Timestamp> durable_;
  std::atomic<bool> failed_{false};
  std::atomic<bool> checkpointing_{false};

  mutable std::mutex mutex_;
  std::condition_variable turn_ended_;
  bool turn_taken_ = false;
  std::optional<Error> failure_;
  std::multiset<uint64_t> kept_segments_;  ///< With pieces whose commit is still to come.

  // These belong to whoever has the turn.
  Batch writing_;
  LogWriter writer_;
  std::chrono::steady_clock::time_point no_yield_until_;

  std::jthread thread_;
};

}  // namespace tine::durability
