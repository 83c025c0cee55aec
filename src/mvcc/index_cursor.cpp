#include <new>
#include <span>

#include "index/cursor.hpp"
#include "mvcc/index.hpp"
#include "mvcc/index_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"

namespace tine::mvcc {
namespace {

/// Completes one end of a range, whose outside is below (`outside` -1) or above (1). Returns false
/// if no key can lie inside it.
bool add_bound(Physical column, const Datum* value, int outside, index::KeyBuffer& key,
               bool& inclusive) {
  if (value && value->is_null) return false;
  const int overflow = value ? IndexState::overflow(column, *value) : outside;
  if (overflow == 0) {
    key.append(column, *value);
    return true;
  }
  if (outside > 0) key.append_highest();
  inclusive = true;
  return overflow == outside;
}

}  // namespace

struct IndexCursor::State {
  State() {}  // User-provided, so that the cursor's buffers are left alone.

  const storage::Table* table;
  ReadView view;
  Columns columns;
  ReadSet* reads;
  CommitsSeen* commits_seen;
  uint32_t range;
  bool empty;
  std::span<const RowId> rows;  ///< Read ahead.
  index::Cursor cursor;
};

void IndexCursor::open(const Index& index, const ReadView& view, Transaction* transaction,
                       const KeyRange& range, Columns columns) {
  static_assert(sizeof(State) <= sizeof state_);
  const IndexState& keys = index.state();
  State& state = *new (state_) State;
  state.table = &keys.table;
  state.view = view;
  state.columns = columns;
  state.reads = nullptr;
  state.commits_seen = transaction ? &transaction->state().commits_seen : nullptr;
  state.empty = true;

  index::KeyBuffer lower_key;
  index::KeyBuffer upper_key;
  if (!keys.encode_prefix(range.prefix, range.prefix_count, lower_key)) return;
  index::Bound lower{lower_key.key()};
  index::Bound upper = lower;
  if (range.lower || range.upper) {
    const Physical column = keys.parts[range.prefix_count].physical;
    keys.encode_prefix(range.prefix, range.prefix_count, upper_key);
    lower.inclusive = range.lower_inclusive;
    upper.inclusive = range.upper_inclusive;
    if (!add_bound(column, range.lower, -1, lower_key, lower.inclusive) ||
        !add_bound(column, range.upper, 1, upper_key, upper.inclusive))
      return;
    lower.prefix = lower_key.key();
    upper.prefix = upper_key.key();
  }

  // Later rows tend to be neighbours of the first, and cost less.
  keys.table.accesses().note_row(storage::AccessPattern::Kind::PointRead, columns);
  state.empty = false;
  state.cursor.open(keys.tree, lower, upper,
                    range.backward ? index::Direction::Backward : index::Direction::Forward);
  state.reads = TransactionState::reads_of(transaction);
  if (state.reads)
    state.range = state.reads->add_range(index, lower, upper, range.backward, column_mask(columns));
}

RowId IndexCursor::next(Datum* out) {
  State& state = *std::launder(reinterpret_cast<State*>(state_));
  if (state.empty) return kNoRow;
  RowId row = kNoRow;
  do {
    if (state.rows.empty()) {
      state.rows = state.cursor.next_batch();
      // Neighbouring slots share cache lines.
      for (size_t i = 1; i < state.rows.size(); ++i)
        if (state.rows[i] - state.rows[i - 1] + 1 > 2)
          prefetch_row(*state.table, state.rows[i], state.columns);
    }
    if (state.rows.empty()) {
      row = kNoRow;
      break;
    }
    row = state.rows.front();
    state.rows = state.rows.subspan(1);
    if (state.commits_seen) state.commits_seen->note_row(*state.table, row, state.view);
  } while (!read_row(*state.table, state.view, row, state.columns, out));
  if (state.reads) state.reads->extend_range(state.range, row);
  return row;
}

}  // namespace tine::mvcc
