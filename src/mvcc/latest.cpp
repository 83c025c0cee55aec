#include "mvcc/latest.hpp"

#include <algorithm>

#include "index/cursor.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/restriction.hpp"

namespace tine::mvcc {
namespace {

/// Who has written the row out of the view's sight, or null.
const WriteSet* pending_writer(const storage::Chunk& chunk, uint32_t slot, const ReadView& view) {
  if (const Version* origin = version_at(chunk.origin); origin && !origin->visible_in(view))
    return origin->owner;
  const WriteSet* writer = nullptr;
  for_each_unseen({chunk, slot}, view,
                  [&](const Version& version, StepKind) { writer = version.owner; });
  return writer;
}

/// The entry that led to the row may have been collected since, and the slot reused.
bool has_key(const Index& index, const ReadView& view, RowId row, const Datum* values) {
  return std::ranges::all_of(index.columns(), [&](ColumnId column) {
    Datum value;
    return index.relation().read(view, row, {&column, 1}, &value) && !value.is_null &&
           storage::equal_values(index.state().table.physical(column), value, values[column]);
  });
}

/// Judges a row that has an entry for the key of `values`. Sets `duplicate` if it has that key in
/// the latest state, or returns the running transaction that has written it.
Waiter* judge_rival(const TransactionState& transaction, const Index& index, RowId row,
                    const Datum* values, RowId& duplicate) {
  while (const storage::Chunk* const chunk = index.state().table.chunk(storage::chunk_of(row))) {
    const ReadView view = transaction.latest_view();
    const WriteSet* const writer = pending_writer(*chunk, storage::slot_of(row), view);
    if (writer && !writer->committed()) return &writer->writer->waiter;
    if (writer) continue;
    if (has_key(index, view, row, values)) duplicate = row;
    break;
  }
  return nullptr;
}

/// One look for a duplicate. Returns who must be waited for, if anybody.
Waiter* look_for_duplicate(TransactionState& transaction, const Index& index, const Datum* values,
                           RowId except, RowId& duplicate) {
  duplicate = kNoRow;
  index::KeyBuffer key;
  if (!index.state().encode_row(values, key)) return nullptr;
  RowId row = index.state().tree.find(key.key());
  if (row == index::Art::kNone || row == except) return nullptr;
  if (row != index::Art::kSeveral) return judge_rival(transaction, index, row, values, duplicate);
  index::Cursor cursor;
  cursor.open(index.state().tree, key.key());
  while (duplicate == kNoRow && cursor.next(row)) {
    if (row == except) continue;
    if (Waiter* const writer = judge_rival(transaction, index, row, values, duplicate))
      return writer;
  }
  return nullptr;
}

}  // namespace

RowId find_duplicate(TransactionState& transaction, const Index& index, const Datum* values,
                     RowId except) {
  RowId duplicate = kNoRow;
  if (!look_for_duplicate(transaction, index, values, except, duplicate)) return duplicate;
  const auto find_writer = [&](Waiter::Holders& holders) {
    if (Waiter* const writer = look_for_duplicate(transaction, index, values, except, duplicate))
      holders.push_back(writer);
  };
  transaction.waiter.wait_while(find_writer, WaitPolicy::Wait, "row");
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
      .about({.table_id = index.relation().lock_id, .constraint = index.name()})
      .with_row_detail(index.relation().lock_id,
                       fmt::format("Key {} already exists.",
                                   index.relation().state().describe_key(index, values)));
}

}  // namespace tine::mvcc
