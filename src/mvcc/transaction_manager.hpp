#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "mvcc/read_view.hpp"

namespace tine::mvcc {

class LogSink;
class Relation;
struct SharedState;

/// What the transactions of one database share. It must outlive them, and its relations too.
class TransactionManager {
 public:
  TransactionManager();
  TransactionManager(const TransactionManager&) = delete;
  TransactionManager& operator=(const TransactionManager&) = delete;
  ~TransactionManager();

  /// An empty relation. When the last pointer to it goes, it is freed as soon as no version or
  /// reader refers to it. `id` is for recovery; 0 draws a new one.
  std::shared_ptr<Relation> create_relation(std::string name, std::vector<ColumnSpec> columns,
                                            uint64_t id = 0);
  /// Those that somebody still holds, by ascending id.
  std::vector<std::shared_ptr<Relation>> relations() const;

  /// Read under the closed fork gate, it is the child's timestamp: the child sees exactly the
  /// commits up to it, through ReadView{timestamp}, and holds back no collection in the parent.
  Timestamp last_commit() const;

  /// These two are for start-up, before any transaction runs.
  void set_last_commit(Timestamp timestamp);
  void set_log_sink(LogSink* sink);
  /// Keeps the versions that a snapshot at `timestamp` needs, and so the way back to it open.
  void keep_readable(Timestamp timestamp);
  /// New snapshots are taken at `timestamp`, which is kept readable, for good: the log has failed.
  void hide_commits_after(Timestamp timestamp);
  /// The versions of all later commits are being kept.
  Timestamp oldest_snapshot() const;

  /// Frees the versions, index entries and memory that nobody can need any more. Transactions do
  /// most of that as they end; a background thread calls this for what idle sessions left. If
  /// idle or waiting transactions hold back too much, they lose their snapshots.
  void collect_garbage();
  /// Undo memory that is not yet free again, in bytes.
  size_t undo_bytes() const;

  /// The sessions for whose locks `session` is waiting.
  std::vector<uint32_t> blockers_of(uint32_t session) const;

  /// For the other classes of this folder.
  SharedState& state() const { return *state_; }

 private:
  std::unique_ptr<SharedState> state_;
};

}  // namespace tine::mvcc
