#include <algorithm>
#include <utility>
#include <vector>

#include "index/cursor.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/row_write.hpp"
#include "mvcc/scanner.hpp"
#include "storage/restriction.hpp"

// The two searches that foreign keys need: a child's for its parent, and a parent's for children.

namespace tine::mvcc {
namespace {

/// Finds the rows that have given values, none of them NULL, through an index if one fits.
class ValueSearch {
 public:
  ValueSearch(TransactionState& transaction, const Relation& relation, Columns columns,
              const Datum* values)
      : relation_(relation), columns_(columns), values_(values) {
    transaction.table_locks.lock(relation.lock_id, TableLockMode::RowShare, WaitPolicy::Wait);
    transaction.prepare_write();
    choose_index(transaction.view.transaction);
  }

  /// Visits those that the view sees, until `visit` returns false.
  void for_each(const ReadView& view, FunctionRef<bool(RowId)> visit) const {
    if (!possible_) return;
    if (!index_) return scan(view, visit);
    const auto goes_on = [&](RowId row) { return !matches(view, row) || visit(row); };
    const index::Art& tree = index_->state().tree;
    const bool whole_key = key_length_ == index_->columns().size();
    RowId row = whole_key ? tree.find(key_.key()) : index::Art::kSeveral;
    if (row == index::Art::kSeveral) {
      index::Cursor cursor;
      cursor.open(tree, key_.key());
      while (cursor.next(row) && goes_on(row)) {
      }
    } else if (row != index::Art::kNone) {
      goes_on(row);
    }
  }

  RowId first(const ReadView& view) const {
    RowId found = kNoRow;
    for_each(view, [&](RowId row) {
      found = row;
      return false;
    });
    return found;
  }

 private:
  size_t position_of(ColumnId column) const {
    return static_cast<size_t>(std::ranges::find(columns_, column) - columns_.begin());
  }

  /// The one that starts with most of the columns.
  void choose_index(TransactionId searcher) {
    possible_ = std::none_of(values_, values_ + columns_.size(),
                             [](const Datum& value) { return value.is_null; });
    for (const auto& index : relation_.state().index_list().indexes) {
      if (!index->state().may_be_searched_by(searcher)) continue;
      size_t length = 0;
      while (length < index->columns().size() &&
             position_of(index->columns()[length]) < columns_.size())
        ++length;
      if (length > key_length_) index_ = index.get();
      key_length_ = std::max(key_length_, length);
    }
    for (size_t i = 0; i < key_length_ && possible_; ++i) {
      const IndexState::Part& part = index_->state().parts[i];
      const Datum& value = values_[position_of(part.column)];
      possible_ = IndexState::overflow(part.physical, value) == 0;
      key_.append(part.physical, value);
    }
    index_has_all_columns_ =
        index_ && std::ranges::all_of(columns_, [&](ColumnId column) {
          return std::ranges::count(index_->columns().first(key_length_), column) > 0;
        });
  }

  /// For a row whose index entry was found after the view was taken. If the view sees a row in that
  /// slot, it is the entry's: no slot is reused while a pinned snapshot may see its old row.
  bool matches(const ReadView& view, RowId row) const {
    if (index_has_all_columns_) return relation_.read(view, row, {}, nullptr);
    for (size_t i = 0; i < columns_.size(); ++i) {
      Datum value;
      if (!relation_.read(view, row, columns_.subspan(i, 1), &value) || value.is_null ||
          !storage::equal_values(relation_.table().physical(columns_[i]), value, values_[i]))
        return false;
    }
    return true;
  }

  void scan(const ReadView& view, FunctionRef<bool(RowId)> visit) const {
    std::vector<storage::Restriction> restrictions;
    for (size_t i = 0; i < columns_.size(); ++i)
      restrictions.push_back({columns_[i], storage::Comparison::Equal, 1, &values_[i]});
    Scanner scanner;
    scanner.open(relation_, view, nullptr,
                 {.restrictions = restrictions.data(),
                  .restriction_count = static_cast<uint32_t>(restrictions.size())});
    while (const storage::Batch* batch = scanner.next())
      for (const uint16_t position : std::span(batch->positions, batch->count))
        if (!visit(batch->base_row + position)) return;
  }

  const Relation& relation_;
  Columns columns_;
  const Datum* values_;
  const Index* index_ = nullptr;
  size_t key_length_ = 0;
  bool index_has_all_columns_ = false;
  index::KeyBuffer key_;
  bool possible_ = true;
};

/// Who holds a row FOR UPDATE or, out of the view's sight, has deleted it or changed one of
/// `columns`, wherever the row has moved. Null if nobody does.
const WriteSet* unseen_writer(const Relation& relation, RowId row, ColumnMask columns,
                              const ReadView& view) {
  const WriteSet* writer = nullptr;
  while (row != kNoRow && !writer) {
    const storage::Chunk* const chunk = relation.table().chunk(storage::chunk_of(row));
    if (!chunk) break;
    const Chains chains(*chunk, storage::slot_of(std::exchange(row, kNoRow)));
    chains.visit_while([&](const Version& version) {
      if (version.visible_in(view)) return false;
      if (version.strength == LockStrength::Update || version.affects(columns))
        writer = version.owner;
      if (version.is_departure()) row = version.move()->destination;
      return true;
    });
  }
  return writer;
}

/// Visits the matching rows of the latest state. If one is being deleted or changed, it waits for
/// the outcome and starts over, and `restart` comes before each attempt.
void search_latest(TransactionState& transaction, const Relation& relation, Columns columns,
                   const Datum* values, const Relation::RowTest* test, FunctionRef<void()> restart,
                   FunctionRef<bool(RowId)> visit) {
  const ValueSearch search(transaction, relation, columns, values);
  const ColumnMask watched = column_mask(columns) | (test ? column_mask(test->columns) : 0);
  std::vector<Datum> tested(test ? test->columns.size() : 0);
  const auto passes = [&](const ReadView& view, RowId row) {
    return !test ||
           (relation.read(view, row, test->columns, tested.data()) && test->passes(tested.data()));
  };
  const auto attempt = [&](Waiter::Holders& holders) {
    const WriteSet* writer = nullptr;
    do {
      restart();
      writer = nullptr;
      const ReadView view = transaction.latest_view();
      search.for_each(view, [&](RowId row) {
        if (!passes(view, row)) return true;
        writer = unseen_writer(relation, row, watched, view);
        return !writer && visit(row);
      });
    } while (writer && writer->committed());
    if (writer) holders.push_back(&writer->writer->waiter);
  };
  transaction.waiter.wait_while(attempt, WaitPolicy::Wait, "row");
}

}  // namespace

bool Relation::share_key(Transaction& transaction, Columns columns, const Datum* values) const {
  TransactionState& sharer = transaction.state();
  const ValueSearch search(sharer, *this, columns, values);
  while (true) {
    const ReadView view = sharer.latest_view();
    const RowId row = search.first(view);
    if (row == kNoRow) break;
    const KeyShareAttempt attempt = try_share_key(sharer, *this, row, view);
    if (attempt.granted()) return true;
    if (!attempt.key_is_gone) wait_to_share_key(sharer, *this, row, view, WaitPolicy::Wait);
  }
  const ReadView as_of_snapshot{sharer.view.snapshot, sharer.view.transaction, UINT32_MAX};
  if (sharer.isolation != Isolation::ReadCommitted && search.first(as_of_snapshot) != kNoRow)
    throw concurrent_update_error();
  return false;
}

void Relation::find_latest(Transaction& transaction, Columns columns, const Datum* values,
                           FunctionRef<bool(RowId)> visit, const RowTest* test) const {
  std::vector<RowId> rows;
  search_latest(
      transaction.state(), *this, columns, values, test, [&] { rows.clear(); },
      [&](RowId row) {
        rows.push_back(row);
        return true;
      });
  for (const RowId row : rows)
    if (!visit(row)) return;
}

bool Relation::exists_latest(Transaction& transaction, Columns columns, const Datum* values,
                             const RowTest* test) const {
  bool found = false;
  search_latest(
      transaction.state(), *this, columns, values, test, [] {},
      [&](RowId) {
        found = true;
        return false;
      });
  return found;
}

}  // namespace tine::mvcc
