#include "mvcc/scanner.hpp"

#include <algorithm>

#include "memory/fork.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"
#include "storage/block_scanner.hpp"

namespace tine::mvcc {
namespace {

using storage::kBlockRows;

/// Small enough that the workers finish together, and large enough to forget the dispatch.
constexpr uint32_t kMorselRows = 8 * kBlockRows;

void note_scan(Transaction* transaction, const Relation& relation, const storage::ScanSpec& spec) {
  if (ReadSet* const reads = TransactionState::reads_of(transaction))
    reads->add_scan(relation, spec);
  const storage::Table& table = relation.table();
  // Scans of tiny tables are many, and matter to neither temperature nor layout.
  if (is_forked_child() || (table.chunk_count() <= 2 && table.row_count() < kBlockRows)) return;
  storage::count_roughly(table.scans());
  std::vector<ColumnId> columns(spec.columns, spec.columns + spec.column_count);
  for (uint32_t i = 0; i < spec.restriction_count; ++i)
    columns.push_back(spec.restrictions[i].column);
  table.accesses().note_scan(columns, table.row_count());
}

}  // namespace

void plan_scan(const Relation& relation, Transaction* transaction, const storage::ScanSpec& spec,
               std::vector<storage::Morsel>& morsels) {
  note_scan(transaction, relation, spec);
  const storage::Table& table = relation.table();
  // Predicates are left to the workers, who would only have to evaluate them again.
  std::vector<std::pair<ColumnId, storage::ColumnFilter>> filters;
  for (const storage::Restriction& restriction :
       std::span(spec.restrictions, spec.restriction_count)) {
    if (restriction.comparison == storage::Comparison::Predicate) continue;
    filters.emplace_back(restriction.column, storage::ColumnFilter())
        .second.reset(restriction, table.physical(restriction.column));
  }
  const auto is_ruled_out = [&](uint32_t begin) {
    return std::ranges::any_of(filters,
                               [&](const auto& filter) { return filter.second.rules_out(begin); });
  };

  morsels.clear();
  table.for_each_chunk([&](const storage::Chunk& chunk) {
    const uint32_t size = chunk.size();
    for (auto& [column, filter] : filters) filter.bind(chunk.vector(column));
    for (uint32_t begin = 0; begin < size;) {
      if (is_ruled_out(begin)) {
        begin += kBlockRows;
        continue;
      }
      const uint32_t end = std::min(begin + kMorselRows, size);
      morsels.push_back({chunk.number(), begin, end, static_cast<uint32_t>(chunk.node())});
      begin = end;
    }
  });
}

class Scanner::Impl {
 public:
  void open(const Relation& relation, const ReadView& view, const storage::ScanSpec& spec,
            bool whole) {
    table_ = &relation.table();
    view_ = view;
    blocks_.open(*table_, spec);

    next_chunk_ = position_ = end_ = 0;
    // Chunks that appear later hold only rows that the view cannot see.
    chunk_count_ = whole ? table_->chunk_count() : 0;
  }

  void seek(uint32_t chunk, uint32_t begin, uint32_t end) {
    chunk_ = table_->chunk(chunk);
    position_ = begin;
    end_ = chunk_ && !is_hidden(*chunk_, view_) ? std::min(end, chunk_->size()) : 0;
  }

  const storage::Batch* next() {
    while (true) {
      while (position_ >= end_) {
        if (next_chunk_ == chunk_count_) return nullptr;
        seek(next_chunk_++, 0, storage::kMaxChunkRows);
      }
      const uint32_t begin = std::exchange(position_, position_ + kBlockRows);
      storage::BlockMask mask;
      if (!load_block(begin, std::min(kBlockRows, end_ - begin), mask)) continue;
      if (const storage::Batch* const batch = blocks_.select(mask)) return batch;
    }
  }

 private:
  /// Gives the readers the block as the view sees it: read_row(), for many rows at once.
  bool load_block(uint32_t begin, uint32_t count, storage::BlockMask& mask) {
    const storage::BlockVersions& block = chunk_->versions(begin);
    while (true) {
      const uint32_t rollbacks = block.rollbacks.load(std::memory_order_acquire);
      if (!blocks_.seek(*chunk_, begin, count)) return false;
      if (!is_forked_child()) {
        read_optimistically([&] {
          for (storage::ColumnReader& reader : blocks_.readers()) reader.detach();
        });
      }
      chunk_->mask_live_rows(begin, count, mask);
      std::atomic_thread_fence(std::memory_order_acquire);
      if (const storage::Anchor* const anchors = anchors_in_use(block))
        undo_rows(anchors, count, mask);
      for (const Version* batch = version_at(block.batches); batch; batch = batch->older.load())
        undo_batch(*batch, mask);
      if (block.rollbacks.load(std::memory_order_acquire) == rollbacks) return true;
    }
  }

  void undo_rows(const storage::Anchor* anchors, uint32_t count, storage::BlockMask& mask) {
    for (uint32_t position = 0; position < count; ++position) {
      if (anchors[position].load(std::memory_order_relaxed) == 0) [[likely]]
        continue;
      uint64_t& word = mask[position / 64];
      const uint64_t bit = uint64_t{1} << position % 64;
      const Chains own_versions(version_at(anchors[position]), nullptr, position);
      const bool exists =
          undo_unseen(own_versions, view_, (word & bit) != 0, [&](const BeforeImage& image) {
            if (storage::ColumnReader* const reader = blocks_.reader_of(image.column))
              patch(*reader, position, image);
          });
      word = exists ? word | bit : word & ~bit;
    }
  }

  void undo_batch(const Version& batch, storage::BlockMask& mask) {
    if (batch.visible_in(view_) || batch.kind.load() == StepKind::Lock) return;
    for (size_t word = 0; word < mask.size(); ++word) mask[word] |= batch.rows()[word];
    for (const ColumnImages& images : batch.column_images()) {
      storage::ColumnReader* const reader = blocks_.reader_of(images.column);
      if (!reader) continue;
      uint32_t index = 0;
      storage::for_each_bit(
          batch.rows(), [&](uint32_t position) { patch(*reader, position, images.at(index++)); });
    }
  }

  static void patch(storage::ColumnReader& reader, uint32_t position, const BeforeImage& image) {
    Datum value;
    image.load(value);
    reader.patch(position, value);
  }

  const storage::Table* table_ = nullptr;
  const storage::Chunk* chunk_ = nullptr;
  ReadView view_;
  uint32_t next_chunk_ = 0;
  uint32_t chunk_count_ = 0;
  uint32_t position_ = 0;
  uint32_t end_ = 0;
  storage::BlockScanner blocks_;
};

Scanner::Scanner() : impl_(std::make_unique<Impl>()) {}
Scanner::Scanner(Scanner&&) noexcept = default;
Scanner& Scanner::operator=(Scanner&&) noexcept = default;
Scanner::~Scanner() = default;

void Scanner::open(const Relation& relation, const ReadView& view, Transaction* transaction,
                   const storage::ScanSpec& spec) {
  note_scan(transaction, relation, spec);
  impl_->open(relation, view, spec, true);
}

void Scanner::open_for_morsels(const Relation& relation, const ReadView& view,
                               const storage::ScanSpec& spec) {
  impl_->open(relation, view, spec, false);
}

void Scanner::seek(const storage::Morsel& morsel) {
  impl_->seek(morsel.chunk, morsel.begin, morsel.end);
}
const storage::Batch* Scanner::next() { return impl_->next(); }

}  // namespace tine::mvcc
