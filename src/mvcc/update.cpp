#include <algorithm>
#include <cstring>
#include <vector>

#include "memory/accounting.hpp"
#include "memory/fork_gate.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/reorganise.hpp"

namespace tine::mvcc {
namespace {

/// A cooling or frozen chunk sheds this many updated rows, and then counts as hot again.
constexpr uint32_t kMostRelocations = 64;

/// How a row stands towards a transaction that wants to write it.
struct Standing {
  enum class Kind : uint8_t {
    Free,
    Held,  ///< By a running transaction.
    ChangedSinceSnapshot,
    ChangedInStatement,
  };

  Kind kind = Kind::Free;
  bool owned = false;  ///< It is locked by this transaction already.
  Waiter* holder = nullptr;
};

[[gnu::always_inline]] inline Standing standing_of(const TransactionState& transaction,
                                                   const storage::Chunk& chunk,
                                                   const Version* version) {
  Standing standing;
  // The origin stands for an insertion below the row's own versions.
  for (const Version* start : {version, static_cast<const Version*>(version_at(chunk.origin))}) {
    for (version = start; version; version = version->older.load(std::memory_order_acquire)) {
      const bool is_lock = version->kind.load(std::memory_order_acquire) == StepKind::Lock;
      if (version->owner == transaction.writes) {
        standing.owned = true;
        if (is_lock) continue;
        if (version->statement >= transaction.view.statement)
          standing.kind = Standing::Kind::ChangedInStatement;
        return standing;
      }
      const uint64_t stamp = version->owner->stamp.load(std::memory_order_acquire);
      if (stamp <= transaction.view.snapshot) return standing;
      if (stamp >= kFirstTransactionId)
        return {Standing::Kind::Held, false, &version->owner->writer->waiter};
      if (!is_lock) return {Standing::Kind::ChangedSinceSnapshot, standing.owned};
    }
  }
  return standing;
}

/// One update, deletion or lock of a row.
class RowWrite {
 public:
  RowWrite(Transaction& transaction, Relation& relation, RowId row)
      : transaction_(transaction.state()),
        relation_(relation),
        chunk_(*relation.table().chunk(storage::chunk_of(row))),
        row_(row),
        slot_(storage::slot_of(row)) {
    transaction_.prepare_write();
  }

  /// Calls `write(latch, owned)` once the row is free and `columns` are writable.
  template <class Write>
  [[gnu::always_inline]] WriteResult perform(Columns columns, WaitPolicy policy, Write write) {
    while (true) {
      Standing standing;
      {
        const ForkGate::Pass pass;
        if (is_writable(columns)) [[likely]] {
          RowLatch latch(chunk_, slot_);
          standing = standing_of(transaction_, chunk_, latch.newest());
          const bool deleted = chunk_.is_deleted(slot_);
          if (standing.kind == Standing::Kind::Free && !deleted) [[likely]] {
            write(latch, standing.owned);
            return WriteResult::Done;
          }
          if (standing.kind == Standing::Kind::Free ||
              standing.kind == Standing::Kind::ChangedInStatement)
            return WriteResult::AlreadyChanged;
          // With the row locked, the retry of the statement cannot lose it again.
          if (standing.kind == Standing::Kind::ChangedSinceSnapshot && !standing.owned &&
              !deleted && transaction_.isolation == Isolation::ReadCommitted)
            link(latch, make_version(StepKind::Lock));
        }
      }
      if (!overcome(standing, columns, policy)) return WriteResult::Skipped;
    }
  }

  Version& make_version(StepKind kind, size_t extra = 0) {
    return transaction_.make_version(kind, &relation_, row_, extra);
  }
  void link(RowLatch& latch, Version& version) {
    latch.link(version);
    transaction_.add_step(version);
  }

  [[gnu::always_inline]] void update(RowLatch& latch, Columns columns, const Datum* values) {
    Version& version = make_version(StepKind::Update, columns.size() * sizeof(BeforeImage));
    version.image_count = columns.size();
    for (size_t i = 0; i < columns.size(); ++i) save(columns[i], version.images()[i]);
    link(latch, version);
    for (size_t i = 0; i < columns.size(); ++i)
      chunk_.vector(columns[i]).overwrite(slot_, values[i]);
  }

  void remove(RowLatch& latch) {
    if (Step* const step = latch.newest() ? nullptr : deletion_to_join()) {
      latch.link(*step->version);
      step->version->neighbours() |= uint64_t{1} << row_ % 64;
      ++step->more_rows;
      ++transaction_.write_count;
    } else {
      Version& version = make_version(StepKind::Delete, sizeof(uint64_t));
      version.neighbours() = 0;
      link(latch, version);
    }
    chunk_.set_deleted(slot_, true);
  }

 private:
  /// The last step, if it deleted a neighbour and no rollback can part the two.
  Step* deletion_to_join() const {
    if (transaction_.steps.size() <= transaction_.newest_mark) return nullptr;
    Step& step = transaction_.steps.back();
    if (step.kind != StepKind::Delete) return nullptr;
    const Version& version = *step.version;
    const bool joins = version.relation == &relation_ && version.row / 64 == row_ / 64 &&
                       version.statement == transaction_.view.statement && !version.older.load();
    return joins ? &step : nullptr;
  }

  bool is_writable(Columns columns) const {
    bool sealed = false;
    for (const ColumnId column : columns) sealed |= chunk_.vector(column).sealed();
    return !sealed && chunk_.versions(slot_).writable_anchors.load() != nullptr;
  }

  [[gnu::always_inline]] void save(ColumnId column, BeforeImage& image) {
    const storage::Vector& vector = chunk_.vector(column);
    Datum value;
    vector.load(slot_, value);
    if (storage::is_long_string(vector.physical(), value)) [[unlikely]] {
      // The vector's heap may be compacted or frozen away before this version is collected.
      const std::string_view text = value.string.view();
      char* const copy = transaction_.undo.allocate(text.size());
      value.string = String({copy, text.copy(copy, text.size())});
    }
    std::memcpy(image.bytes, &value.wide, sizeof image.bytes);
    image.is_null = value.is_null;
    image.column = column;
  }

  /// Deals with what kept a write from happening. Returns false if the row is to be skipped.
  [[gnu::noinline]] bool overcome(Standing standing, Columns columns, WaitPolicy policy) {
    if (standing.kind == Standing::Kind::ChangedSinceSnapshot) throw concurrent_update_error();
    if (standing.kind == Standing::Kind::Free) {
      chunk_.open_anchors(slot_, relation_.table().host().hot_placement);
      storage::make_writable(relation_.table(), chunk_, columns);
      return true;
    }
    const auto find_holder = [&](Waiter::Holders& holders) {
      if (Waiter* holder = standing_of(transaction_, chunk_, newest_version(chunk_, slot_)).holder)
        holders.push_back(holder);
    };
    const std::string what =
        policy == WaitPolicy::NoWait ? "row in relation \"" + relation_.name() + '"' : "row";
    return transaction_.waiter.wait_while(find_holder, policy, what);
  }

  TransactionState& transaction_;
  Relation& relation_;
  storage::Chunk& chunk_;
  RowId row_;
  uint32_t slot_;
};

[[gnu::always_inline]] inline WriteResult update_in_place(Transaction& transaction,
                                                          Relation& relation, RowId row,
                                                          Columns columns, const Datum* values) {
  relation.table().accesses().note_row(storage::AccessPattern::Kind::PointWrite, columns);
  RowWrite write(transaction, relation, row);
  return write.perform(columns, WaitPolicy::Wait,
                       [&](RowLatch& latch, bool) { write.update(latch, columns, values); });
}

bool same_representation(Physical physical, const Datum& a, const Datum& b) {
  if (a.is_null || b.is_null) return a.is_null == b.is_null;
  if (physical == Physical::String) return a.string == b.string;
  return std::memcmp(&a.wide, &b.wide, width_of(physical)) == 0;
}

bool has_long_string(const storage::Table& table, Columns columns, const Datum* values) {
  for (size_t i = 0; i < columns.size(); ++i)
    if (storage::is_long_string(table.physical(columns[i]), values[i])) return true;
  return false;
}

/// An update that names a key column, or that must leave a cold or overcrowded chunk.
WriteResult update_or_move(Transaction& transaction, Relation& relation, RowId& row,
                           Columns columns, const Datum* values, bool must_move) {
  const storage::Table& table = relation.table();
  transaction.state().prepare_write();
  std::vector<Datum> whole(table.columns().size());
  // An unseen row is refused by any write, for the right reason.
  if (!relation.read(transaction.view(), row, table.all_columns(), whole.data()))
    return relation.remove(transaction, row);

  std::vector<ColumnId> other_columns;
  std::vector<Datum> other_values;
  for (size_t i = 0; i < columns.size(); ++i) {
    const ColumnId column = columns[i];
    if (relation.state().index_list().is_key[column]) {
      must_move |= !same_representation(table.physical(column), whole[column], values[i]);
    } else {
      other_columns.push_back(column);
      other_values.push_back(values[i]);
    }
    whole[column] = values[i];
  }
  if (!must_move)
    return update_in_place(transaction, relation, row, other_columns, other_values.data());
  const WriteResult result = relation.remove(transaction, row);
  if (result == WriteResult::Done) row = relation.insert(transaction, whole.data());
  return result;
}

}  // namespace

WriteResult Relation::update(Transaction& transaction, RowId row, Columns columns,
                             const Datum* values, RowId* new_row) {
  state_->check_not_null(columns, values);
  const uint8_t* const is_key = state_->index_list().is_key.data();
  const bool names_key =
      std::ranges::any_of(columns, [&](ColumnId column) { return is_key[column]; });
  storage::Chunk& chunk = *table_->chunk(storage::chunk_of(row));
  const bool leaves_chunk = (chunk.sheds_rows() && chunk.capacity() >= storage::kBlockRows &&
                             chunk.use().relocations++ < kMostRelocations) ||
                            (has_long_string(*table_, columns, values) && chunk.is_overcrowded());
  const WriteResult result =
      names_key || leaves_chunk
          ? update_or_move(transaction, *this, row, columns, values, leaves_chunk)
          : update_in_place(transaction, *this, row, columns, values);
  if (new_row) *new_row = row;
  return result;
}

WriteResult Relation::remove(Transaction& transaction, RowId row) {
  // Deleting is how a database at its memory limit gets room again.
  const MemoryReserve reserve;
  RowWrite write(transaction, *this, row);
  return write.perform({}, WaitPolicy::Wait, [&](RowLatch& latch, bool) { write.remove(latch); });
}

WriteResult Relation::lock(Transaction& transaction, RowId row, WaitPolicy policy) {
  RowWrite write(transaction, *this, row);
  const WriteResult result = write.perform({}, policy, [&](RowLatch& latch, bool owned) {
    if (!owned) write.link(latch, write.make_version(StepKind::Lock));
  });
  return result == WriteResult::Skipped ? result : WriteResult::Done;
}

}  // namespace tine::mvcc
