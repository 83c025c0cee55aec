#include "execution/transaction_block.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "catalog/physical.hpp"
#include "durability/redo_record.hpp"
#include "durability/store.hpp"
#include "execution/plan_cache.hpp"
#include "memory/accounting.hpp"
#include "mvcc/relation.hpp"
#include "snapshot/supervisor.hpp"

namespace tine::execution {
namespace {

bool changes_cancel_out(const catalog::CatalogTransaction& transaction) {
  return std::ranges::none_of(transaction.changes(), [&](const catalog::Change& change) {
    const catalog::ObjectId id = change.object().id;
    return transaction.base().find(id) || transaction.catalog()->find(id);
  });
}

std::vector<catalog::ObjectId> replaced_objects(const catalog::CatalogTransaction& transaction) {
  std::vector<catalog::ObjectId> ids;
  for (const catalog::Change& change : transaction.changes()) {
    if (change.before && transaction.base().find(change.before->id) == change.before.get())
      ids.push_back(change.before->id);
  }
  return ids;
}

/// Tells the supervisor of those among `objects` that are tables and have lost rows or columns.
void report_dropped_rows(std::span<const catalog::ObjectId> objects, const catalog::Catalog& before,
                         const catalog::Catalog& after, snapshot::Supervisor& snapshots) {
  for (const catalog::ObjectId id : objects) {
    const auto* table = before.find<catalog::Table>(id);
    if (!table) continue;
    const auto* now = after.find<catalog::Table>(id);
    if (table->relation->is_dropped() ||
        (now && !catalog::newly_dropped_columns(*table, *now).empty()))
      snapshots.note_dropped_rows(before.version_of(id));
  }
}

}  // namespace

TransactionBlock::TransactionBlock(const Resources& resources, PreferenceHistory& preferences,
                                   const Interrupt& interrupt, uint32_t session,
                                   bool acknowledges_later)
    : rows(resources.transactions, &interrupt, session),
      catalog(resources.catalogs),
      resources_(resources),
      preferences_(preferences),
      log_(resources.store ? &resources.store->log() : nullptr),
      acknowledges_later_(acknowledges_later) {}

TransactionBlock::~TransactionBlock() { rollback(); }

void TransactionBlock::begin() {
  rows.begin(preferences_->default_isolation);
  read_only = preferences_->default_read_only;
  deferrable = preferences_->default_deferrable;
  state_ = State::Implicit;
  start_ = rows.mark();
  ++number_;
}

void TransactionBlock::commit() {
  try {
    // Such as a view made for one query. It need not wait for the log.
    if (catalog.has_changes() && rows.write_count() == 0 && changes_cancel_out(catalog))
      catalog.rollback();
    if (catalog.has_changes() || !commit_actions_.empty()) [[unlikely]] {
      commit_with_catalog();
    } else if (has_temporary_tables && rows.write_count() > 0 && is_quiet()) [[unlikely]] {
      depend_on(rows.commit([&](mvcc::Timestamp timestamp) { note_quiet(timestamp); }));
    } else {
      depend_on(rows.commit());
    }
    await_durability();
  } catch (...) {
    rollback();
    throw;
  }
  preferences_.commit();
  savepoints_.clear();
  kept_.clear();
  state_ = State::Idle;
}

bool TransactionBlock::is_quiet() const {
  return rows.changes_only([&](const mvcc::Relation& relation) {
    const auto* table =
        catalog.base().find<catalog::Table>(static_cast<catalog::ObjectId>(relation.lock_id));
    return !table || table->temporary || table->relation.get() != &relation;
  });
}

void TransactionBlock::note_quiet(mvcc::Timestamp commit) {
  resources_.snapshots.quiet_commits().note(commit);
}

/// Catalog and rows become visible at one instant. The catalog's new version number comes first, so
/// whoever has seen the rows knows that its catalog is behind. The version itself is held back
/// until the rows are visible, or this could happen:
///
/// 1. A rewrite of table t publishes its catalog.
/// 2. A CALL takes that catalog, and a snapshot that lacks the rewrite's commit.
/// 3. The rewrite makes its rows visible, and releases its lock.
/// 4. The procedure locks t, finds its catalog up to date, and sees no row in the new relation.
void TransactionBlock::commit_with_catalog() {
  for (const catalog::Change& change : catalog.changes()) {
    const std::string entry = log_ ? durability::catalog_entry(change) : std::string();
    if (!entry.empty()) rows.add_log_record(entry);
  }
  const std::vector<catalog::ObjectId> replaced = replaced_objects(catalog);
  const bool quiet = is_quiet();
  catalog::CatalogPtr before;
  catalog::CatalogStore::Publication held_back;
  const auto publish_catalog = [&](mvcc::Timestamp timestamp) {
    before = resources_.catalogs.latest();
    held_back = catalog.commit([&] {
      for (const std::function<void()>& action : commit_actions_) action();
    });
    if (quiet) note_quiet(timestamp);
  };
  const mvcc::Timestamp timestamp =
      rows.commit({.before = publish_catalog, .after = [&] { held_back = {}; }});
  depend_on(timestamp);
  commit_actions_.clear();
  resources_.plans.evict_users_of(replaced);
  report_dropped_rows(replaced, *before, catalog.base(), resources_.snapshots);
  if (log_) {
    // If the log fails, the rows go back to the last durable commit, and the schema must match.
    ScopeExit revert([&] { resources_.catalogs.revert_to(*before); });
    log_->await(timestamp);
    revert.dismiss();
  }
  // The next statement may be counting on the room that a DROP makes.
  if (memory_in_use() > memory_limit() / 4) resources_.transactions.collect_garbage();
}

void TransactionBlock::rollback() noexcept {
  undo_everything();
  savepoints_.clear();
  kept_.clear();
  state_ = State::Idle;
}

void TransactionBlock::await_log() {
  if (preferences_->synchronous_commit && !acknowledges_later_)
    log_->await(std::exchange(pending_commit_, 0));
}

void TransactionBlock::require_working_log() const {
  if (log_) log_->require_working();
}

void TransactionBlock::undo_everything() noexcept {
  if (catalog.has_changes()) {
    // The catalog goes back after the rows, and before the locks are released.
    if (rows.active()) rows.rollback_to(start_);
    catalog.rollback();
  }
  if (rows.active()) rows.rollback();
  commit_actions_.clear();
  preferences_.rollback();
}

void TransactionBlock::fail() noexcept {
  if (state_ == State::Implicit) rollback();
  if (state_ != State::Explicit) return;
  savepoints_.empty() ? undo_everything() : rollback_to(savepoints_.back().mark);
  state_ = State::Failed;
}

void TransactionBlock::define_savepoint(std::string_view name) {
  savepoints_.push_back({std::string(name), mark()});
}

void TransactionBlock::release_savepoint(std::string_view name) {
  const auto savepoint = find_savepoint(name);
  read_only = savepoint->mark.read_only;  // Unlike a setting, it ends with the savepoint.
  savepoints_.erase(savepoint, savepoints_.end());
}

void TransactionBlock::rollback_to_savepoint(std::string_view name) {
  savepoints_.erase(find_savepoint(name) + 1, savepoints_.end());
  rollback_to(savepoints_.back().mark);
  state_ = State::Explicit;
}

std::vector<TransactionBlock::Savepoint>::iterator TransactionBlock::find_savepoint(
    std::string_view name) {
  const auto newest =
      std::ranges::find(savepoints_.rbegin(), savepoints_.rend(), name, &Savepoint::name);
  if (newest == savepoints_.rend())
    throw Error(sqlstate::kInvalidSavepoint, "savepoint \"{}\" does not exist", name);
  return newest.base() - 1;
}

TransactionBlock::Mark TransactionBlock::mark() const {
  return {rows.mark(),         catalog.mark(), commit_actions_.size(),
          preferences_.mark(), read_only,      rows.table_lock_count()};
}

void TransactionBlock::rollback_to(const Mark& mark) noexcept {
  rows.rollback_to(mark.rows);
  catalog.rollback_to(mark.catalog);
  commit_actions_.resize(mark.commit_actions);
  preferences_.rollback_to(mark.preferences);
  read_only = mark.read_only;
  rows.release_table_locks(mark.table_locks);
}

}  // namespace tine::execution
