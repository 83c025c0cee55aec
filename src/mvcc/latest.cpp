#include "mvcc/latest.hpp"

#include <algorithm>
#include <vector>

#include "index/cursor.hpp"
#include "memory/fork_gate.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/scanner.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/restriction.hpp"

namespace tine::mvcc {
namespace {

/// A search for the rows with given values in the latest state.
class LatestSearch {
 public:
  LatestSearch(TransactionState& transaction, const Relation& relation, Columns columns,
               const Datum* values)
      : transaction_(transaction), relation_(relation), columns_(columns), values_(values) {}

  /// Both visit matching rows until `visit` returns false, or until they meet a row whose fate is
  /// open, and then return who decides it.
  Waiter* through_index(const Index& index, index::Key prefix, bool whole_key,
                        FunctionRef<bool(RowId)> visit) const;
  Waiter* through_scan(FunctionRef<bool(RowId)> visit) const;

 private:
  struct Verdict {
    bool matches = false;
    Waiter* decider = nullptr;
  };

  Verdict judge(RowId row) const;
  const WriteSet* pending_writer(const storage::Chunk& chunk, uint32_t slot,
                                 const ReadView& view) const;
  bool matches_in(const ReadView& view, RowId row) const;
  bool matches_uncommitted(const storage::Chunk& chunk, uint32_t slot) const;
  Waiter* find_decider(const storage::Chunk& chunk) const;

  bool is_wanted(size_t i, const Datum& value) const {
    return !value.is_null &&
           storage::equal_values(relation_.table().physical(columns_[i]), value, values_[i]);
  }

  TransactionState& transaction_;
  const Relation& relation_;
  Columns columns_;
  const Datum* values_;
};

LatestSearch::Verdict LatestSearch::judge(RowId row) const {
  while (true) {
    const storage::Chunk* const chunk = relation_.table().chunk(storage::chunk_of(row));
    if (!chunk) return {};
    const ReadView view = transaction_.latest_view();
    const bool matches = matches_in(view, row);
    const WriteSet* const writer = pending_writer(*chunk, storage::slot_of(row), view);
    if (!writer) return {matches};
    if (!matches && !matches_uncommitted(*chunk, storage::slot_of(row))) return {};
    if (!writer->committed()) return {false, &writer->writer->waiter};
  }
}

const WriteSet* LatestSearch::pending_writer(const storage::Chunk& chunk, uint32_t slot,
                                             const ReadView& view) const {
  if (const Version* origin = version_at(chunk.origin); origin && !origin->visible_in(view))
    return origin->owner;
  const WriteSet* writer = nullptr;
  for_each_unseen(newest_version(chunk, slot), view, [&](const Version& version, StepKind) {
    if ((version.changed_columns() & column_mask(columns_)) != 0) writer = version.owner;
  });
  return writer;
}

bool LatestSearch::matches_in(const ReadView& view, RowId row) const {
  for (size_t i = 0; i < columns_.size(); ++i) {
    Datum value;
    if (!relation_.read(view, row, columns_.subspan(i, 1), &value) || !is_wanted(i, value))
      return false;
  }
  return true;
}

bool LatestSearch::matches_uncommitted(const storage::Chunk& chunk, uint32_t slot) const {
  const ForkGate::Pass pass;
  if (!anchors_in_use(chunk.versions(slot)) || !chunk.versions(slot).writable_anchors) return true;
  const RowLatch latch(chunk, slot);
  if (!latch.newest()) return true;
  for (size_t i = 0; i < columns_.size(); ++i) {
    Datum value;
    chunk.vector(columns_[i]).load(slot, value);
    // A rollback to a savepoint may bring back any earlier value.
    bool possible = is_wanted(i, value);
    for_each_unseen(latch.newest(), transaction_.latest_view(),
                    [&](const Version& version, StepKind) {
                      for (const BeforeImage& image : version.images()) {
                        image.load(value);
                        possible |= image.column == columns_[i] && is_wanted(i, value);
                      }
                    });
    if (!possible) return false;
  }
  return true;
}

Waiter* LatestSearch::through_index(const Index& index, index::Key prefix, bool whole_key,
                                    FunctionRef<bool(RowId)> visit) const {
  Waiter* decider = nullptr;
  const auto goes_on = [&](RowId row) {
    const Verdict verdict = judge(row);
    decider = verdict.decider;
    return !decider && (!verdict.matches || visit(row));
  };
  RowId row = whole_key ? index.state().tree.find(prefix) : index::Art::kSeveral;
  if (row == index::Art::kSeveral) {
    index::Cursor cursor;
    cursor.open(index.state().tree, prefix);
    while (cursor.next(row) && goes_on(row)) {
    }
  } else if (row != index::Art::kNone) {
    goes_on(row);
  }
  return decider;
}

Waiter* LatestSearch::find_decider(const storage::Chunk& chunk) const {
  if (const Version* origin = version_at(chunk.origin);
      origin && !origin->owner->committed() && origin->owner != transaction_.writes)
    return &origin->owner->writer->waiter;
  for (uint32_t begin = 0, size = chunk.size(); begin < size; begin += storage::kBlockRows) {
    const storage::Anchor* const anchors = anchors_in_use(chunk.versions(begin));
    for (uint32_t i = 0; anchors && i < std::min(storage::kBlockRows, size - begin); ++i) {
      const Version* const newest = version_at(anchors[i]);
      if (!newest || newest->owner == transaction_.writes || newest->owner->committed()) continue;
      if (Waiter* const decider = judge(storage::row_id(chunk.number(), begin + i)).decider)
        return decider;
    }
  }
  return nullptr;
}

Waiter* LatestSearch::through_scan(FunctionRef<bool(RowId)> visit) const {
  // Whoever starts to write after this pass will see this transaction's write in its own check.
  Waiter* decider = nullptr;
  relation_.table().for_each_chunk([&](const storage::Chunk& chunk) {
    if (!decider) decider = find_decider(chunk);
  });
  if (decider) return decider;

  std::vector<storage::Restriction> restrictions;
  for (size_t i = 0; i < columns_.size(); ++i)
    restrictions.push_back({columns_[i], storage::Comparison::Equal, 1, &values_[i]});
  Scanner scanner;
  // A commit that is stamped but not yet on the clock would be passed over by both.
  std::unique_lock(transaction_.shared.commit_lock).unlock();
  scanner.open(relation_, transaction_.latest_view(), nullptr,
               {.restrictions = restrictions.data(),
                .restriction_count = static_cast<uint32_t>(restrictions.size())});
  while (const storage::Batch* batch = scanner.next())
    for (const uint16_t position : std::span(batch->positions, batch->count))
      if (!visit(batch->base_row + position)) return nullptr;
  return nullptr;
}

/// Repeats a search until nobody has to be waited for.
void search_until_settled(TransactionState& transaction, FunctionRef<Waiter*()> search) {
  if (!search()) return;
  const auto find_holders = [&](Waiter::Holders& holders) {
    if (Waiter* const decider = search()) holders.push_back(decider);
  };
  transaction.waiter.wait_while(find_holders, WaitPolicy::Wait, "row");
}

/// One look for a duplicate. Returns who must be waited for, if anybody.
Waiter* look_for_duplicate(TransactionState& transaction, const Index& index, const Datum* values,
                           RowId except, RowId& duplicate) {
  duplicate = kNoRow;
  index::KeyBuffer key;
  if (!index.state().encode_row(values, key)) return nullptr;
  if (const RowId only = index.state().tree.find(key.key());
      only == index::Art::kNone || only == except)
    return nullptr;
  std::vector<Datum> key_values;
  for (const ColumnId column : index.columns()) key_values.push_back(values[column]);
  const LatestSearch search(transaction, index.relation(), index.columns(), key_values.data());
  return search.through_index(index, key.key(), true, [&](RowId row) {
    if (row != except) duplicate = row;
    return row == except;
  });
}

/// The index with the longest prefix among `columns`, and that prefix of its key. It is null if
/// there is none; `possible` tells whether any row can have the values.
const Index* choose_index(const Relation& relation, Columns columns, const Datum* values,
                          index::KeyBuffer& key, bool& whole_key, bool& possible) {
  const auto position_of = [&](ColumnId column) {
    return static_cast<size_t>(std::ranges::find(columns, column) - columns.begin());
  };
  const Index* best = nullptr;
  size_t best_length = 0;
  for (const auto& index : relation.state().index_list().indexes) {
    size_t length = 0;
    while (length < index->columns().size() &&
           position_of(index->columns()[length]) < columns.size())
      ++length;
    if (length > best_length) best = index.get();
    best_length = std::max(best_length, length);
  }
  for (size_t i = 0; i < best_length && possible; ++i) {
    const IndexState::Part& part = best->state().parts[i];
    const Datum& value = values[position_of(part.column)];
    possible = IndexState::overflow(part.physical, value) == 0;
    key.append(part.physical, value);
  }
  whole_key = best && best_length == best->columns().size();
  return best;
}

/// `restart` comes before each attempt.
void search_latest(TransactionState& transaction, const Relation& relation, Columns columns,
                   const Datum* values, FunctionRef<void()> restart,
                   FunctionRef<bool(RowId)> visit) {
  if (std::any_of(values, values + columns.size(),
                  [](const Datum& value) { return value.is_null; }))
    return;
  transaction.table_locks.lock_shared(relation.lock_id, WaitPolicy::Wait);
  transaction.prepare_write();
  // Both sides of a foreign key write first and look after, so at least one sees the other.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  index::KeyBuffer key;
  bool whole_key = false;
  bool possible = true;
  const Index* const index = choose_index(relation, columns, values, key, whole_key, possible);
  if (!possible) return;
  const LatestSearch search(transaction, relation, columns, values);
  search_until_settled(transaction, [&] {
    restart();
    return index ? search.through_index(*index, key.key(), whole_key, visit)
                 : search.through_scan(visit);
  });
}

}  // namespace

void Relation::find_latest(Transaction& transaction, Columns columns, const Datum* values,
                           FunctionRef<bool(RowId)> visit) const {
  std::vector<RowId> rows;
  search_latest(
      transaction.state(), *this, columns, values, [&] { rows.clear(); },
      [&](RowId row) {
        rows.push_back(row);
        return true;
      });
  for (const RowId row : rows)
    if (!visit(row)) return;
}

bool Relation::exists_latest(Transaction& transaction, Columns columns, const Datum* values) const {
  bool found = false;
  search_latest(
      transaction.state(), *this, columns, values, [] {},
      [&](RowId) {
        found = true;
        return false;
      });
  return found;
}

RowId find_duplicate(TransactionState& transaction, const Index& index, const Datum* values,
                     RowId except) {
  RowId duplicate = kNoRow;
  search_until_settled(transaction, [&] {
    return look_for_duplicate(transaction, index, values, except, duplicate);
  });
  return duplicate;
}

RowId settle_shared_key(TransactionState& transaction, const Index& index, index::Key key,
                        RowId row, const Datum* values) {
  index::Art& tree = index.state().tree;
  RowId duplicate = kNoRow;
  while (look_for_duplicate(transaction, index, values, row, duplicate)) {
    tree.erase(key, row);
    transaction.waiter.announce_release();
    duplicate = find_duplicate(transaction, index, values, row);
    if (duplicate != kNoRow || tree.insert(key, row) == index::Art::Inserted::Alone) break;
  }
  return duplicate;
}

void throw_duplicate(TransactionState& transaction, const Index& index, const Datum* values) {
  transaction.validate(transaction.view.snapshot);
  throw Error(sqlstate::kUniqueViolation, R"(duplicate key value violates unique constraint "{}")",
              index.name())
      .with_row_detail(index.relation().lock_id,
                       fmt::format("Key {} already exists.",
                                   index.relation().state().describe_key(index, values)));
}

}  // namespace tine::mvcc
