#include "mvcc/transaction.hpp"

#include <algorithm>
#include <utility>

#include "memory/accounting.hpp"
#include "mvcc/transaction_manager.hpp"
#include "mvcc/transaction_state.hpp"

namespace tine::mvcc {

Transaction::Transaction(TransactionManager& manager, const Interrupt* interrupt, uint32_t session)
    : state_(&manager.state().take_transaction()) {
  state_->waiter.interrupt = interrupt;
  state_->waiter.timeout = {};
  state_->waiter.is_system = false;
  state_->waiter.session = session;
}

Transaction::~Transaction() {
  state_->rollback();
  state_->unpin();
  state_->undo.close();
  state_->taken = false;
}

void Transaction::begin(Isolation isolation) { state_->begin(isolation); }
bool Transaction::active() const { return state_->active; }
Isolation Transaction::isolation() const { return state_->isolation; }
void Transaction::set_isolation(Isolation isolation) { state_->isolation = isolation; }

void Transaction::set_lock_timeout(uint32_t milliseconds) {
  state_->waiter.timeout = std::chrono::milliseconds(milliseconds);
}

ReadView Transaction::begin_statement() {
  if (state_->isolation == Isolation::ReadCommitted) state_->take_snapshot();
  const ReadView view = next_statement();
  state_->commits_seen.begin_statement(view.snapshot);
  return view;
}

void Transaction::follow_rows_read() { state_->commits_seen.follow_rows(); }

Timestamp Transaction::newest_commit_seen() const {
  const Timestamp snapshot = state_->view.snapshot;
  const Timestamp with_hooks = std::min(state_->shared.last_commit_with_hooks.load(), snapshot);
  return std::max(state_->commits_seen.newest(snapshot), with_hooks);
}

ReadView Transaction::next_statement() {
  if (!state_->resume()) [[unlikely]]
    throw snapshot_too_old_error();
  if (state_->pinned_snapshot.load(std::memory_order_relaxed) == TransactionState::kUnpinned)
    state_->take_snapshot();
  if (state_->view.statement == UINT32_MAX - 1) [[unlikely]]
    throw Error(sqlstate::kProgramLimitExceeded,
                "cannot have more than 2^32-2 commands in a transaction");
  ++state_->view.statement;
  state_->view_is_expendable = false;
  return state_->view;
}

void Transaction::end_statement() {
  if (state_->isolation == Isolation::ReadCommitted) return state_->unpin();
  state_->park();
}

void Transaction::release_snapshot() { state_->unpin(); }

void Transaction::wait_parked(FunctionRef<void()> wait) { state_->wait_parked(wait); }
void Transaction::set_view_expendable(bool expendable) { state_->view_is_expendable = expendable; }

const ReadView& Transaction::view() const { return state_->view; }
bool Transaction::has_snapshot() const { return state_->has_snapshot; }

void Transaction::import_snapshot(Timestamp snapshot) {
  state_->pin_epoch();
  state_->pinned_snapshot = snapshot;
  state_->view.snapshot = snapshot;
  state_->has_snapshot = true;
  // A collection under way may have missed this pin. It must end while the exporter's pin, which
  // keeps the same versions, is still there.
  for (TransactionState* other = state_->shared.first_transaction; other; other = other->next)
    other->garbage.collect(0, true);
}

uint64_t Transaction::write_count() const { return state_->write_count; }

bool Transaction::changes_only(FunctionRef<bool(const Relation&)> test) const {
  return std::ranges::all_of(state_->changed_relations(),
                             [&](const Relation* relation) { return test(*relation); });
}

Transaction::Mark Transaction::mark() const {
  return {state_->steps.size(), state_->key_shares.mark()};
}

void Transaction::rollback_to(Mark mark, RowLocks locks) noexcept {
  state_->rollback_to(mark, locks);
}
void Transaction::rollback() noexcept { state_->rollback(); }
Timestamp Transaction::commit() { return state_->commit(nullptr); }
Timestamp Transaction::commit(const CommitHooks& hooks) { return state_->commit(&hooks); }

Timestamp Transaction::commit(FunctionRef<void(Timestamp)> hook) {
  return commit({.before = hook, .after = [] {}});
}

void Transaction::on_rollback(std::function<void()> action) {
  const MemoryOverdraft overdraft;
  state_->make_room_for_step();
  state_->rollback_actions.push_back(std::move(action));
  state_->steps.push_back({.kind = StepKind::Action});
}

void Transaction::add_log_record(std::string_view record) {
  const MemoryOverdraft part_of_a_commit;
  state_->prepare_write();
  Version& version = state_->make_version(StepKind::Record, nullptr, record.size(), record.size());
  record.copy(reinterpret_cast<char*>(&version + 1), record.size());
  state_->add_step(version);
}

bool Transaction::lock_table(uint64_t id, TableLockMode mode, WaitPolicy policy) {
  return state_->table_locks.lock(id, mode, policy);
}

bool Transaction::holds_table_lock(uint64_t id, TableLockMode mode) const {
  return state_->table_locks.holds(id, mode);
}

void Transaction::outwait_table_users(uint64_t id, TableLockMode mode) {
  state_->table_locks.outwait_holders(id, mode);
}

size_t Transaction::table_lock_count() const { return state_->table_locks.count(); }

void Transaction::release_table_locks(size_t count) noexcept {
  // What was read is still to be validated, by row ids and indexes that must stay as they are.
  if (state_->isolation == Isolation::Serializable) {
    state_->table_locks.weaken_down_to(count);
  } else {
    state_->table_locks.release_down_to(count);
  }
  state_->waiter.announce_release();
}

void Transaction::record_read(const Relation& relation, Columns columns) {
  relation.table().accesses().note_scan(columns, relation.approximate_rows());
  if (ReadSet* const reads = TransactionState::reads_of(this))
    reads->add_whole(relation, column_mask(columns));
}

}  // namespace tine::mvcc
