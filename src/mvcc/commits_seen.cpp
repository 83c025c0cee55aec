#include "mvcc/commits_seen.hpp"

#include <algorithm>

#include "mvcc/version_chain.hpp"

namespace tine::mvcc {

void CommitsSeen::note_versions(const storage::Table& table, RowId row, const ReadView& view) {
  const storage::Chunk* const chunk = table.chunk(storage::chunk_of(row));
  if (!chunk) return;
  // Returns whether older versions matter. Those beneath the transaction's own do, since a key
  // action may have written the row without reading it through an index.
  const auto note = [&](const Version& version) {
    const uint64_t stamp = version.owner->stamp.load(std::memory_order_acquire);
    const StepKind kind = version.kind.load(std::memory_order_acquire);
    // A key action that moves a row takes its values along, and leaves their history behind.
    const bool may_have_moved = stamp == view.transaction && kind == StepKind::Insert;
    if (!may_have_moved && (stamp > view.snapshot || kind == StepKind::Lock)) return true;
    newest_ = std::max(newest_, std::min(stamp, view.snapshot));
    return false;
  };
  if (!Chains(*chunk, storage::slot_of(row)).visit_while(note)) return;
  if (const Version* const origin = version_at(chunk->origin)) note(*origin);
}

}  // namespace tine::mvcc
