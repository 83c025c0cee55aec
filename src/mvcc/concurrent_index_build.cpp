// Builds an index while others write.
//
// 1. The empty index is attached. Later statements add their rows to it, and change its columns
//    only by deleting and inserting.
// 2. The writers that may have begun earlier are waited for. From then on no key changes in place,
//    and every row that is not committed is one of those that enter themselves.
// 3. The rows of a snapshot are added. It stays pinned meanwhile, or this could happen:
//      builder:   reads the key of a row
//      collector: frees the row, which has been deleted, and finds no entry to erase
//      builder:   adds the entry, which leads to whatever row gets that slot next
// 4. A writer whose key is in the tree checks uniqueness as ever, but it can come first:
//      writer:  adds key 7, finds it alone, and has not committed yet
//      builder: adds an old row with key 7, and sees no other row with it in its snapshot
//    So the builder notes the keys that it has found shared, waits for the writers once more, and
//    looks at those keys again in a new snapshot.

#include <utility>

#include "base/parallel.hpp"
#include "index/cursor.hpp"
#include "mvcc/index_build.hpp"
#include "mvcc/index_filler.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction.hpp"

namespace tine::mvcc {
namespace {

void require_one_row_at_most(const Index& index, index::Key key, const ReadView& view) {
  index::Cursor cursor;
  cursor.open(index.state().tree, key);
  bool found = false;
  for (RowId row = 0; cursor.next(row);) {
    if (index.relation().read(view, row, {}, nullptr) && std::exchange(found, true))
      throw duplicate_in_build(index, row);
  }
}

/// Returns a snapshot that has the work of all who are writing to the relation now.
ReadView outwait_writers(Transaction& transaction, const Relation& relation) {
  transaction.end_statement();
  transaction.outwait_table_users(relation.lock_id, TableLockMode::Share);
  return transaction.begin_statement();
}

}  // namespace

std::shared_ptr<Index> Relation::create_index_concurrently(Transaction& transaction,
                                                           IndexSpec spec) {
  if (transaction.isolation() != Isolation::ReadCommitted || transaction.write_count() != 0)
    throw internal_error("a concurrent build needs a transaction of its own");
  auto index = std::make_shared<Index>(*this, std::move(spec));
  attach_index(transaction, index);
  ReadView view;
  state_->free_old_index_lists([&] { view = outwait_writers(transaction, *this); });

  ChargedVector<ChargedString> shared_keys;
  const auto note_shared = [&](RowId row) {
    index::KeyBuffer key;
    if (!index->state().encode_stored(row, key)) return;
    require_one_row_at_most(*index, key.key(), view);
    shared_keys.emplace_back(key.key());
  };
  IndexFiller(*index, available_cores(), note_shared)
      .fill([&](const storage::Chunk& chunk, uint32_t slot) {
        return read(view, storage::row_id(chunk.number(), slot), {}, nullptr);
      });

  if (!shared_keys.empty()) view = outwait_writers(transaction, *this);
  for (const ChargedString& key : shared_keys) require_one_row_at_most(*index, key, view);
  index->state().valid_from = view.snapshot;
  return index;
}

}  // namespace tine::mvcc
