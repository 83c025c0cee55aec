#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "base/function_ref.hpp"
#include "catalog/catalog.hpp"

namespace tine::catalog {

/// Holds a database's latest committed Catalog. Safe from any thread.
class CatalogStore {
 public:
  CatalogStore();

  /// That of latest().
  uint64_t version() const { return version_.load(std::memory_order_acquire); }
  CatalogPtr latest() const;
  /// Takes no lock: in a forked child it never changes, and the lock may be held for good.
  const Catalog& latest_in_child() const { return *latest_; }

  ObjectId new_id();
  /// For recovery: new_id() will stay above `id`.
  void reserve_id(ObjectId id);

  /// Where sequences record how far they have come. Set it at start-up, if there is a log.
  using SequenceLog = std::function<void(const Sequence&, SequencePosition)>;
  void set_sequence_log(SequenceLog log) { sequence_log_ = std::move(log); }
  /// A Sequence::Log that passes over temporary sequences.
  auto sequence_log() const {
    return [this](const Sequence& sequence, SequencePosition position) {
      if (sequence_log_ && !sequence.temporary) sequence_log_(sequence, position);
    };
  }

  /// A version that has been committed. Whoever asks for the latest waits until `hold` is released.
  struct Publication {
    CatalogPtr catalog;
    std::unique_lock<std::mutex> hold;
  };

  /// Applies `changes` to the latest version, calls `before_publishing`, and makes the result the
  /// latest. Throws, with no effect, if a name has been taken, an object has changed or a
  /// requirement has vanished in the meantime, or if `before_publishing` throws.
  Publication commit(std::span<const Change> changes, FunctionRef<void()> before_publishing);
  void commit(std::span<const Change> changes);
  /// Takes back every commit since `earlier`, because the log has failed to keep them.
  void revert_to(const Catalog& earlier);

 private:
  std::mutex commit_mutex_;
  mutable std::mutex latest_mutex_;
  CatalogPtr latest_;
  std::atomic<uint64_t> version_;
  std::atomic<ObjectId> next_id_{kFirstUserObject};
  uint64_t reverted_to_ = UINT64_MAX;  ///< The oldest version that revert_to() was given.
  SequenceLog sequence_log_;
};

/// A session's view of the catalog: a committed version, with the DDL of its open transaction on
/// top. It serves one transaction after another.
class CatalogTransaction {
 public:
  explicit CatalogTransaction(CatalogStore& store);

  CatalogStore& store() const { return store_; }
  /// Replaced by every function below that is not const.
  const CatalogPtr& catalog() const { return catalog_; }

  /// The committed version under the changes.
  const Catalog& base() const { return *base_; }
  bool is_behind() const { return store_.version() != base_->version(); }

  /// Moves on to the latest committed version, and says whether there was a newer one. Throws if
  /// the changes no longer apply.
  bool refresh() {
    if (!is_behind()) [[likely]]
      return false;
    rebase();
    return true;
  }

  /// For the start of a statement, which may be the ROLLBACK of changes that no longer apply: it
  /// leaves them for the next refresh() or commit() to report.
  void try_refresh() {
    if (store_.version() != base_->version()) [[unlikely]]
      try_rebase();
  }

  /// Creates the object, or replaces the one with its id.
  void put(ObjectPtr object);
  void drop(ObjectId id);

  bool has_changes() const { return !changes_.empty(); }
  std::span<const Change> changes() const { return changes_; }
  /// Grows with every change, and does not go back with a rollback.
  uint64_t edit_count() const { return edit_count_; }
  size_t mark() const { return changes_.size(); }
  void rollback_to(size_t mark);
  void rollback() { rollback_to(0); }

  /// As CatalogStore::commit(), for the commit hook; it also gives up the relations and indexes
  /// that were dropped. After a failure, roll back.
  CatalogStore::Publication commit(FunctionRef<void()> before_publishing);
  void commit();

 private:
  void rebase();
  bool try_rebase();
  void add(Change change);

  CatalogStore& store_;
  CatalogPtr base_;
  CatalogPtr catalog_;
  std::vector<Change> changes_;
  std::vector<CatalogPtr> earlier_;  ///< What catalog() was before each change.
  uint64_t edit_count_ = 0;
};

}  // namespace tine::catalog
