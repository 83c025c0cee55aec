#include <algorithm>
#include <mutex>
#include <ranges>
#include <vector>

#include "base/scope_exit.hpp"
#include "base/transaction_cores.hpp"
#include "memory/accounting.hpp"
#include "memory/fork.hpp"
#include "memory/fork_gate.hpp"
#include "mvcc/log_sink.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"

namespace tine::mvcc {
namespace {

/// A transaction's steps as changes. It holds its rows, so their newest values are its own.
class StepChanges final : public ChangeList {
 public:
  explicit StepChanges(std::span<const UndoStep> steps) : steps_(steps) {}

  void for_each(FunctionRef<void(const LoggedChange&)> visit) const override {
    for (const UndoStep& step : steps_) {
      if (step.kind == StepKind::Record) {
        visit({.kind = LoggedChange::Kind::Record, .record = step.version->record()});
      } else if (step.kind != StepKind::Lock && step.kind != StepKind::Action) {
        visit(row_change(*step.version));
      }
    }
  }

 private:
  static LoggedChange row_change(const Version& version) {
    static thread_local std::vector<ColumnId> columns;
    static thread_local std::vector<Datum> values;
    const RowId row = version.row;
    const storage::Table& table = version.relation->table();
    const storage::Chunk& chunk = *table.chunk(storage::chunk_of(row));
    LoggedChange change{
        .kind = LoggedChange::Kind::Delete, .relation = version.relation, .row = row};
    if (version.kind == StepKind::InsertChunk) {
      change.kind = LoggedChange::Kind::InsertChunk;
      change.row_count = chunk.size();
    } else if (version.kind == StepKind::Insert) {
      change.kind = LoggedChange::Kind::Insert;
      change.columns = table.all_columns();
    } else if (version.kind == StepKind::Update) {
      change.kind = LoggedChange::Kind::Update;
      columns.clear();
      version.for_each_column([](ColumnId column) { columns.push_back(column); });
      change.columns = columns;
    }
    if (version.is_batch) {
      change.kind = change.columns.empty() ? LoggedChange::Kind::DeleteBatch
                                           : LoggedChange::Kind::UpdateBatch;
      change.rows = &version.rows();
      return change;
    }
    if (values.size() < change.columns.size()) values.resize(change.columns.size());
    for (size_t i = 0; i < change.columns.size(); ++i)
      chunk.vector(change.columns[i]).load(storage::slot_of(row), values[i]);
    change.values = {values.data(), change.columns.size()};
    return change;
  }

  std::span<const UndoStep> steps_;
};

/// Inside the fork gate, and before the commit is visible. It stores only once for each fork, so
/// committers do not take the cache lines from each other.
void note_commit_in(std::span<const Relation* const> relations) {
  const uint64_t forks = forks_so_far();
  for (const Relation* const relation : relations) {
    std::atomic<uint64_t>& noted = relation->state().forks_before_last_commit;
    if (noted.load() != forks) noted = forks;
  }
}

}  // namespace

std::span<const Relation* const> TransactionState::changed_relations() {
  changed_relations_.clear();
  for (const UndoStep& step : steps) {
    if (step.kind == StepKind::Lock || step.kind == StepKind::Record || !step.version) continue;
    const Relation* const relation = step.version->relation;
    const auto latest_first = std::views::reverse(changed_relations_);
    if (std::ranges::find(latest_first, relation) == latest_first.end())
      changed_relations_.push_back(relation);
  }
  return changed_relations_;
}

Timestamp TransactionState::commit(const Transaction::CommitHooks* hooks) {
  const bool changes = std::ranges::any_of(steps, [](const UndoStep& step) {
    return step.kind != StepKind::Lock && step.kind != StepKind::Action;
  });
  if (!changes && !hooks) {
    // It is serialized at its snapshot, so it needs no validation. Rolling back frees its locks.
    const Timestamp seen = has_snapshot ? view.snapshot : 0;
    std::erase_if(steps, [](const UndoStep& step) { return step.kind == StepKind::Action; });
    rollback();
    return seen;
  }
  ScopeExit failure([&] { rollback(); });
  const Timestamp timestamp = publish(hooks);
  failure.dismiss();
  note_commit_on_this_core();
  finish(writes);
  return timestamp;
}

Timestamp TransactionState::publish(const Transaction::CommitHooks* hooks) {
  {
    // Deleting is how memory is won back, so a commit must not fail for a few bytes more.
    const MemoryOverdraft overdraft;
    prepare_write();
    auto* const kept = reinterpret_cast<UndoStep*>(undo.allocate(steps.size() * sizeof(UndoStep)));
    writes->steps = {kept, std::ranges::copy(steps, kept).out};
  }
  LogSink::Hold hold;
  if (shared.log_sink) {
    log_record_.clear();
    hold = shared.log_sink->encode(StepChanges(steps), log_record_);
  }
  // Most validation happens here, outside the critical section.
  const Timestamp checked = validate(view.snapshot);
  const std::span<const Relation* const> changed = changed_relations();

  const ForkGate::Pass pass;
  note_commit_in(changed);
  LogSink::Place place;
  const ScopeExit copy_after_unlocking([&] { place.fill(log_record_); });
  const std::lock_guard lock(shared.commit_lock);
  validate(checked);
  const Timestamp timestamp = shared.clock.load(std::memory_order_relaxed) + 1;
  if (hooks) {
    hooks->before(timestamp);
    shared.last_commit_with_hooks = timestamp;
  }
  if (shared.log_sink) place = shared.log_sink->append(timestamp, log_record_);
  writes->previous_commit = shared.newest_commit.load(std::memory_order_relaxed);
  writes->stamp.store(timestamp, std::memory_order_release);
  WriteCards::mark(writes->stamp);
  shared.newest_commit.store(writes, std::memory_order_release);
  shared.clock.store(timestamp, std::memory_order_release);
  if (hooks) hooks->after();
  return timestamp;
}

Timestamp TransactionState::validate(Timestamp checked) {
  if (isolation != Isolation::Serializable || shared.clock.load() <= checked) return checked;
  const WriteSet* commit = shared.newest_commit.load();
  const Timestamp newest = commit->stamp;
  for (Timestamp stamp = newest; stamp > checked; --stamp, commit = commit->previous_commit) {
    if (!reads.conflicts_with(*commit)) continue;
    throw Error(sqlstate::kSerializationFailure,
                "could not serialize access due to read/write dependencies among transactions")
        .with_hint("The transaction might succeed if retried.");
  }
  return newest;
}

}  // namespace tine::mvcc
