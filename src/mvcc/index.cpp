#include "mvcc/index.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "index/cursor.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"

namespace tine::mvcc {
namespace {

/// So many columns are more than the processor overlaps by itself.
constexpr size_t kWideRead = 8;

template <class Read>
[[gnu::noinline]] RowId first_visible(const index::Art& tree, index::Key key, Read read) {
  index::Cursor cursor;
  cursor.open(tree, key, index::Direction::Backward);
  for (RowId row = 0; cursor.next(row);)
    if (read(row)) return row;
  return kNoRow;
}

}  // namespace

IndexState::IndexState(const storage::Table& table, Columns columns) : table(table) {
  for (const ColumnId column : columns) parts.push_back({column, table.physical(column)});
}

bool IndexState::encode_stored(const storage::Chunk& chunk, uint32_t slot,
                               index::KeyBuffer& key) const {
  bool complete = true;
  for (const Part& part : parts) {
    Datum value;
    chunk.vector(part.column).load(slot, value);
    key.append(part.physical, value);
    complete &= !value.is_null;
  }
  return complete;
}

Index::Index(Relation& relation, IndexSpec spec)
    : relation_(relation),
      spec_(std::move(spec)),
      state_(std::make_unique<IndexState>(relation.table(), spec_.columns)) {}

Index::~Index() = default;

Timestamp Index::valid_from() const { return state_->valid_from; }
size_t Index::bytes() const { return state_->tree.statistics().bytes; }

std::string Index::name() const {
  const std::lock_guard lock(relation_.state().names_mutex);
  return spec_.name;
}

void Index::rename(std::string name) {
  const std::lock_guard lock(relation_.state().names_mutex);
  spec_.name = std::move(name);
}

void Index::set_enforced(bool enforced) {
  if (!state_->is_dropped_concurrently) state_->enforced = enforced;
}

void Index::set_dropped_concurrently(bool concurrently) {
  state_->is_dropped_concurrently = concurrently;
}

RowId Index::lookup(const ReadView& view, Transaction* transaction, const Datum* key_values,
                    Columns columns, Datum* out) const {
  const IndexState& state = *state_;
  index::KeyBuffer key;
  if (!state.encode_prefix(key_values, state.parts.size(), key)) return kNoRow;

  state.table.accesses().note_row(storage::AccessPattern::Kind::PointRead, columns);
  RowId row = state.tree.find(key.key());
  if (columns.size() >= kWideRead && row <= index::Art::kMaxValue) {
    prefetch_row(state.table, row, columns);
    prefetch_row_strings(state.table, row, columns);
  }
  const auto read = [&](RowId found) __attribute__((always_inline)) {
    const bool exists = read_row(state.table, view, found, columns, out);
    if (transaction) transaction->state().commits_seen.note_row(state.table, found, view);
    return exists;
  };
  if (row == index::Art::kSeveral) [[unlikely]] {
    row = first_visible(state.tree, key.key(), read);
  } else if (row == index::Art::kNone || !read(row)) {
    row = kNoRow;
  }

  if (ReadSet* const reads = TransactionState::reads_of(transaction)) {
    if (row != kNoRow) {
      reads->add_row(relation_, relation_.id(), row, column_mask(columns));
    } else {
      reads->extend_range(reads->add_range(*this, {key.key()}, {key.key()}, false, 0), kNoRow);
    }
  }
  return row;
}

void Index::prefetch(const Datum* keys, uint32_t count, Columns columns) const {
  constexpr uint32_t kBatch = 16;
  const IndexState& state = *state_;
  for (uint32_t done = 0; done < count;) {
    // The keys lie end to end in one buffer; those that would overflow it go unfetched.
    index::KeyBuffer buffer;
    std::array<index::Key, kBatch> encoded;
    size_t batch = 0;
    for (; done < count && batch < kBatch; ++done) {
      const size_t start = buffer.size();
      if (state.encode_prefix(keys + done * state.parts.size(), state.parts.size(), buffer) &&
          buffer.size() <= index::kMaxKeySize) {
        encoded[batch++] = buffer.key().substr(start);
      } else {
        buffer.truncate(start);
      }
    }
    std::array<RowId, kBatch> rows;
    state.tree.find_batch({encoded.data(), batch}, rows.data());
    for (const RowId row : std::span(rows.data(), batch))
      if (row <= index::Art::kMaxValue) prefetch_row(state.table, row, columns);
    for (const RowId row : std::span(rows.data(), state.has_strings(columns) ? batch : 0))
      if (row <= index::Art::kMaxValue) prefetch_row_strings(state.table, row, columns);
  }
}

}  // namespace tine::mvcc
