#include "mvcc/bulk_inserter.hpp"

#include <atomic>
#include <mutex>
#include <utility>
#include <vector>

#include "memory/fork_gate.hpp"
#include "memory/numa.hpp"
#include "mvcc/latest.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "storage/encoder.hpp"

namespace tine::mvcc {

class BulkInserter::Impl {
 public:
  Impl(Relation& relation, Transaction& transaction)
      : relation_(relation),
        table_(relation.table()),
        transaction_(transaction),
        row_(table_.columns().size()) {}

  void add_row(Row row) {
    relation_.state().check_not_null(table_.all_columns(), row.data());
    if (rows_ == capacity_) [[unlikely]]
      make_room();
    for (size_t column = 0; column < staged_.size(); ++column)
      staged_[column]->store(rows_, row[column]);
    if (++rows_ % kRowsPerSizeCheck == 0 && staged_bytes() > storage::most_chunk_string_bytes())
      store_chunk();
  }

  void finish() {
    if (rows_ == 0) return;
    // After a chunk, even a few rows get their own, so that scans find them in their order.
    if (rows_ > kFewRows || made_chunk_) return store_chunk();
    const std::lock_guard lock(transaction_.state().bulk_mutex);
    for (uint32_t slot = 0, rows = std::exchange(rows_, 0); slot < rows; ++slot, ++accepted_rows)
      relation_.insert(transaction_, load_staged(slot, table_.all_columns()));
  }

  uint64_t accepted_rows = 0;

 private:
  using Vectors = std::vector<std::unique_ptr<storage::Vector>>;

  static constexpr uint32_t kFewRows = 2 * storage::kBlockRows;
  static constexpr uint32_t kRowsPerSizeCheck = 16;

  std::unique_ptr<storage::Vector> copy_of(ColumnId column, uint32_t capacity, Placement placement,
                                           int node) const {
    auto vector = std::move(
        storage::Vector::make_hot(table_.columns(), {&column, 1}, capacity, placement, node)[0]);
    for (uint32_t slot = 0; slot < rows_; ++slot) {
      Datum value;
      staged_[column]->load(slot, value);
      vector->store(slot, value);
    }
    return vector;
  }

  void make_room() {
    if (rows_ == storage::kMaxChunkRows) store_chunk();
    capacity_ = made_chunk_ || rows_ >= kFewRows ? storage::kMaxChunkRows
                : rows_ > 0                      ? kFewRows
                                                 : 64;
    Vectors larger;
    for (const ColumnId column : table_.all_columns())
      larger.push_back(copy_of(column, capacity_, Placement::Query, Block::kLocalNode));
    staged_ = std::move(larger);
  }

  size_t staged_bytes() const {
    size_t bytes = 0;
    for (const auto& vector : staged_) bytes += vector->heap() ? vector->heap()->bytes() : 0;
    return bytes;
  }

  const Datum* load_staged(uint32_t slot, Columns columns) {
    for (const ColumnId column : columns) staged_[column]->load(slot, row_[column]);
    return row_.data();
  }

  std::unique_ptr<storage::Vector> final_vector(ColumnId column, int node) {
    if (table_.host().freeze_bulk_loads) {
      const storage::Vector& staged = *staged_[column];
      const std::string_view blob = encoder_.encode(
          {staged.physical(), rows_, staged.cell(0), staged.nulls()}, storage::Access::Scans);
      if (!blob.empty()) return table_.make_frozen(column, blob, node);
    }
    return copy_of(column, rows_, table_.host().hot_placement, node);
  }

  void store_chunk() {
    // Loaded chunks go round the NUMA nodes, so that every node has morsels of its own.
    const int node = static_cast<int>(table_.chunk_count() % numa_node_count());
    Vectors vectors;
    for (const ColumnId column : table_.all_columns())
      vectors.push_back(final_vector(column, node));
    const uint32_t number =
        publish(std::make_unique<storage::Chunk>(std::move(vectors), rows_, rows_, node));
    made_chunk_ = true;
    capacity_ = 0;
    const uint32_t rows = std::exchange(rows_, 0);
    relation_.state().other_changes += rows;
    for (const auto& index : relation_.state().index_list().indexes)
      index_chunk(*index, number, rows);
    accepted_rows += rows;
    staged_.clear();
  }

  uint32_t publish(std::unique_ptr<storage::Chunk> chunk) {
    TransactionState& writer = transaction_.state();
    const std::lock_guard lock(writer.bulk_mutex);
    writer.prepare_write();
    Version& version = writer.make_version(StepKind::InsertChunk, &relation_, kNoRow);
    chunk->origin = reinterpret_cast<uintptr_t>(&version);
    const ForkGate::Pass pass;
    const uint32_t number = table_.add_chunk(std::move(chunk)).number();
    version.row = storage::row_id(number, 0);
    writer.add_step(version);
    return number;
  }

  void index_chunk(const Index& index, uint32_t number, uint32_t rows) {
    IndexState& state = index.state();
    for (uint32_t slot = 0; slot < rows; ++slot) {
      const Datum* const values = load_staged(slot, index.columns());
      const RowId row = storage::row_id(number, slot);
      index::KeyBuffer key;
      const bool complete = state.encode_row(values, key);
      if (state.tree.insert(key.key(), row) == index::Art::Inserted::Alone) continue;
      if (!index.unique() || !complete || !state.enforced) continue;
      TransactionState& writer = transaction_.state();
      const std::lock_guard lock(writer.bulk_mutex);
      if (settle_shared_key(writer, index, key.key(), row, values) == kNoRow) continue;
      accepted_rows += slot;
      throw_duplicate(writer, index, values);
    }
  }

  Relation& relation_;
  storage::Table& table_;
  Transaction& transaction_;
  Vectors staged_;
  uint32_t rows_ = 0;
  uint32_t capacity_ = 0;
  bool made_chunk_ = false;
  std::vector<Datum> row_;
  storage::Encoder encoder_;
};

BulkInserter::BulkInserter(Relation& relation, Transaction& transaction)
    : impl_(std::make_unique<Impl>(relation, transaction)) {}
BulkInserter::~BulkInserter() = default;

void BulkInserter::add_row(Row row) { impl_->add_row(row); }
void BulkInserter::finish() { impl_->finish(); }
uint64_t BulkInserter::accepted_rows() const { return impl_->accepted_rows; }

}  // namespace tine::mvcc
