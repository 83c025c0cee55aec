#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "catalog/catalog_store.hpp"
#include "execution/preferences.hpp"
#include "execution/resources.hpp"
#include "mvcc/transaction.hpp"

namespace tine::durability {
class Log;
}

namespace tine::execution {

/// A session's transaction as SQL sees it. It ends, and rolls back to savepoints, in three places
/// at once: rows, catalog and settings.
class TransactionBlock {
 public:
  enum class State : uint8_t {
    Idle,
    Implicit,  ///< Ends with its statement, its query string or its pipeline.
    Explicit,
    Failed,  ///< Explicit, and waiting for a ROLLBACK.
  };

  struct Mark {
    mvcc::Transaction::Mark rows;
    size_t catalog = 0;
    size_t commit_actions = 0;
    PreferenceHistory::Mark preferences;
    bool read_only = false;
    size_t table_locks = 0;
  };

  TransactionBlock(const Resources& resources, PreferenceHistory& preferences,
                   const Interrupt& interrupt, uint32_t session, bool acknowledges_later);
  ~TransactionBlock();

  State state() const { return state_; }
  bool in_block() const { return state_ >= State::Explicit; }
  /// Counts this session's transactions.
  uint64_t number() const { return number_; }

  /// From Idle to Implicit, with the session's defaults.
  void begin();
  void make_explicit() { state_ = State::Explicit; }
  /// Returns once the commit may be acknowledged. If it throws, it has rolled back.
  void commit();
  void rollback() noexcept;
  /// After an error: releases what the innermost savepoint, or else the transaction, holds.
  void fail() noexcept;

  /// Notes a commit that must be durable before this session's next result leaves.
  void depend_on(mvcc::Timestamp commit) { pending_commit_ = std::max(pending_commit_, commit); }
  mvcc::Timestamp pending_commit() const { return pending_commit_; }
  /// Waits for that, unless the session has asked not to.
  void await_durability() {
    if (log_) await_log();
  }
  /// Throws if commits cannot be logged any more.
  void require_working_log() const;

  void define_savepoint(std::string_view name);
  void release_savepoint(std::string_view name);
  void rollback_to_savepoint(std::string_view name);
  bool has_savepoints() const { return !savepoints_.empty(); }

  Mark mark() const;
  void rollback_to(const Mark& mark) noexcept;

  /// `action` runs as the commit becomes visible, and must not throw. A rollback drops it.
  void on_commit(std::function<void()> action) { commit_actions_.push_back(std::move(action)); }

  void keep_until_end(std::shared_ptr<void> object) { kept_.push_back(std::move(object)); }

  mvcc::Transaction rows;
  catalog::CatalogTransaction catalog;
  bool read_only = false;
  /// Only shown: it spares read-only transactions failures that they never have here.
  bool deferrable = false;
  bool has_temporary_tables = false;  ///< Or has had some.

 private:
  struct Savepoint {
    std::string name;
    Mark mark;
  };

  std::vector<Savepoint>::iterator find_savepoint(std::string_view name);
  void commit_with_catalog();
  bool is_quiet() const;
  void note_quiet(mvcc::Timestamp commit);
  void undo_everything() noexcept;
  void await_log();

  const Resources& resources_;
  PreferenceHistory& preferences_;
  durability::Log* const log_;
  const bool acknowledges_later_;
  mvcc::Timestamp pending_commit_ = 0;
  State state_ = State::Idle;
  uint64_t number_ = 0;
  mvcc::Transaction::Mark start_;
  std::vector<Savepoint> savepoints_;
  std::vector<std::shared_ptr<void>> kept_;
  std::vector<std::function<void()>> commit_actions_;
};

}  // namespace tine::execution
