#include "mvcc/index_build.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "index/bulk_loader.hpp"
#include "memory/accounting.hpp"
#include "memory/charged.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"

namespace tine::mvcc {
namespace {

/// The last commit that removed a row or changed these columns, of those that some snapshot lacks.
Timestamp last_key_change(const storage::Chunk& chunk, ColumnMask columns) {
  Timestamp last = 0;
  if (!chunk.has_versions()) return last;
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    for_each_unseen({chunk, slot}, ReadView{}, [&](const Version& version, StepKind kind) {
      if (kind != StepKind::Insert && (version.changed_columns() & columns) != 0 &&
          version.owner->committed())
        last = std::max<Timestamp>(last, version.owner->stamp);
    });
  }
  return last;
}

void check_distinct(const Index& index, RowId row) {
  const storage::Table& table = index.relation().table();
  const storage::Chunk& chunk = *table.chunk(storage::chunk_of(row));
  index::KeyBuffer key;
  if (!index.state().encode_stored(chunk, storage::slot_of(row), key)) return;
  std::vector<Datum> values(table.columns().size());
  for (const ColumnId column : index.columns())
    chunk.vector(column).load(storage::slot_of(row), values[column]);
  throw Error(sqlstate::kUniqueViolation, R"(could not create unique index "{}")", index.name())
      .with_detail("Duplicate keys exist.")
      .with_row_detail(index.relation().lock_id,
                       fmt::format("Key {} is duplicated.",
                                   index.relation().state().describe_key(index, values.data())));
}

/// Sorts all entries at once if there is room for that, and else as many at a time as fit.
class IndexFiller {
 public:
  explicit IndexFiller(const Index& index) : index_(index) {}

  void add(index::Key key, RowId row) {
    loader_.add(key, row);
    if (loader_.bytes() < checked_bytes_ + kBytesPerCheck) return;
    checked_bytes_ = loader_.bytes();
    // Growing buffers hold their contents twice, and then the tree is built beside them.
    if (memory_is_tight(3 * checked_bytes_ - charge_.size())) return flush();
    charge_.resize(2 * checked_bytes_);
  }

  void flush() {
    const std::vector<RowId> sharing = loader_.load_into(index_.state().tree);
    checked_bytes_ = 0;
    charge_ = {};
    if (index_.unique())
      for (const RowId row : sharing) check_distinct(index_, row);
  }

 private:
  static constexpr size_t kBytesPerCheck = size_t{256} << 10;

  const Index& index_;
  index::BulkLoader loader_;
  size_t checked_bytes_ = 0;
  MemoryCharge charge_;
};

}  // namespace

std::shared_ptr<Index> build_index(Relation& relation, IndexSpec spec) {
  auto index = std::make_shared<Index>(relation, std::move(spec));
  IndexState& state = index->state();
  IndexFiller filler(*index);
  relation.table().for_each_chunk([&](const storage::Chunk& chunk) {
    state.valid_from =
        std::max(state.valid_from, last_key_change(chunk, column_mask(index->columns())));
    for (uint32_t slot = 0, size = chunk.size(); slot < size; ++slot) {
      if (chunk.is_deleted(slot)) continue;
      index::KeyBuffer key;
      state.encode_stored(chunk, slot, key);
      filler.add(key.key(), storage::row_id(chunk.number(), slot));
    }
  });
  filler.flush();
  return index;
}

void attach_index(std::shared_ptr<Index> index) {
  RelationState& state = index->relation().state();
  std::vector<std::shared_ptr<Index>> indexes = state.index_list().indexes;
  indexes.push_back(std::move(index));
  state.set_indexes(std::move(indexes));
}

std::shared_ptr<Index> Relation::create_index(Transaction& transaction, IndexSpec spec) {
  transaction.state().prepare_write();
  std::shared_ptr<Index> index = build_index(*this, std::move(spec));
  transaction.on_rollback(
      [relation = shared_from_this(), index] { relation->detach_index(*index); });
  attach_index(index);
  return index;
}

void Relation::detach_index(const Index& index) {
  std::vector<std::shared_ptr<Index>> indexes = state_->index_list().indexes;
  const auto found = std::ranges::find(indexes, &index, &std::shared_ptr<Index>::get);
  if (found == indexes.end()) return;
  state_->shared.abandoned.add(*found);
  indexes.erase(found);
  state_->set_indexes(std::move(indexes));
}

}  // namespace tine::mvcc
