#include <algorithm>
#include <string>
#include <vector>

#include "mvcc/row_write.hpp"
#include "storage/reorganise.hpp"

namespace tine::mvcc {
namespace {

bool wait_for_row(TransactionState& transaction, const Relation& relation, WaitPolicy policy,
                  FunctionRef<void(Waiter::Holders&)> find_holders) {
  const std::string what =
      policy == WaitPolicy::NoWait ? "row in relation \"" + relation.name() + '"' : "row";
  return transaction.waiter.wait_while(find_holders, policy, what);
}

/// Waits out both latches, so that it has the version of a writer who looked for shares just
/// before the caller noted its own.
Chains settled_chains(const Relation& relation, RowId row) {
  const uint32_t slot = storage::slot_of(row);
  const storage::Chunk* const chunk = relation.table().chunk(storage::chunk_of(row));
  if (!chunk) return {};  // The row was only the destination of a move that has been rolled back.
  const storage::BlockVersions& block = chunk->versions(slot);
  const storage::Anchor* const anchors = block.anchors.load();
  const Version* const own =
      anchors ? settled_version_at(anchors[slot % storage::kBlockRows]) : nullptr;
  return {own, settled_version_at(block.batches), slot};
}

/// Notes what is in the way of a share at one row id. Returns the move that has taken the row from
/// there, if nothing is in the way and there is one.
const Move* look_for_key_changes(const TransactionState& transaction, const Relation& relation,
                                 RowId row, const ReadView& view, KeyShareAttempt& attempt) {
  const Move* move = nullptr;
  settled_chains(relation, row).visit_while([&](const Version& version) {
    const uint64_t stamp = version.owner->stamp.load(std::memory_order_acquire);
    if (stamp <= view.snapshot) return false;
    if (version.owner == transaction.writes) return true;
    if (version.is_departure()) move = version.move();
    if (version.strength != LockStrength::Update) return true;
    if (stamp >= kFirstTransactionId) {
      attempt.holder = &version.owner->writer->waiter;
    } else if (version.kind != StepKind::Lock) {
      attempt.key_is_gone = true;
    }
    return !attempt.key_is_gone;
  });
  return attempt.granted() ? move : nullptr;
}

/// What is in the way of a share, at any of the ids that the row has had since `view`.
KeyShareAttempt look_along_moves(const TransactionState& transaction, const Relation& relation,
                                 RowId row, const ReadView& view) {
  KeyShareAttempt attempt;
  while (row != kNoRow) {
    const Move* const move = look_for_key_changes(transaction, relation, row, view, attempt);
    row = move ? move->destination.load() : kNoRow;
  }
  return attempt;
}

/// Shares the ids that a row has had since `move`, and adds the new ones among them to `added`.
/// Returns false if a move was rolled back meanwhile.
bool share_destinations(TransactionState& transaction, const Relation& relation, const Move* move,
                        const ReadView& view, KeyShareAttempt& attempt, std::vector<RowId>& added) {
  while (move) {
    // A mover who has no destination yet will find the share, and extend it.
    const RowId row = move->destination;
    if (row == kNoRow) break;
    if (transaction.key_shares.add(relation.id(), row)) added.push_back(row);
    if (move->destination != row) return false;
    move = look_for_key_changes(transaction, relation, row, view, attempt);
  }
  return true;
}

WriteResult lock_key(TransactionState& transaction, const Relation& relation, RowId row,
                     WaitPolicy policy) {
  transaction.prepare_write();
  while (true) {
    const KeyShareAttempt attempt = try_share_key(transaction, relation, row, transaction.view);
    if (attempt.granted()) return WriteResult::Done;
    if (attempt.key_is_gone) throw concurrent_update_error();
    if (!wait_to_share_key(transaction, relation, row, transaction.view, policy))
      return WriteResult::Skipped;
  }
}

}  // namespace

KeyShareAttempt try_share_key(TransactionState& transaction, const Relation& relation, RowId row,
                              const ReadView& view) {
  // A first look spares most withdrawals, each of which wakes all who wait for this transaction.
  if (const KeyShareAttempt first = look_along_moves(transaction, relation, row, view);
      !first.granted())
    return first;
  while (transaction.key_shares.add(relation.id(), row)) {
    KeyShareAttempt attempt;
    const Move* const move = look_for_key_changes(transaction, relation, row, view, attempt);
    std::vector<RowId> added;
    const bool settled = share_destinations(transaction, relation, move, view, attempt, added);
    if (settled && attempt.granted()) break;
    added.push_back(row);
    transaction.key_shares.withdraw(relation.id(), added);
    if (settled) return attempt;
  }
  return {};
}

bool wait_to_share_key(TransactionState& transaction, const Relation& relation, RowId row,
                       const ReadView& view, WaitPolicy policy) {
  return wait_for_row(transaction, relation, policy, [&](Waiter::Holders& holders) {
    const KeyShareAttempt attempt = look_along_moves(transaction, relation, row, view);
    if (attempt.holder && !attempt.key_is_gone) holders.push_back(attempt.holder);
  });
}

WriteResult RowWrite::lock(WaitPolicy policy) {
  const WriteResult result = perform({}, policy, [&](ChainLatch& latch) { lock(latch); });
  return result == WriteResult::Skipped ? result : WriteResult::Done;
}

void RowWrite::lock(ChainLatch& latch) {
  if (standing_.owned < strength_) link(latch, make_version(StepKind::Lock));
}

void RowWrite::note_holder(const Version& version, Waiter::Holders* holders) {
  standing_.held = true;
  Waiter* const holder = &version.owner->writer->waiter;
  if (holders && std::ranges::find(*holders, holder) == holders->end()) holders->push_back(holder);
}

bool RowWrite::overcome(Columns columns, WaitPolicy policy) {
  if (standing_.is_free()) {
    chunk_.open_anchors(slot_, relation_.table().host().hot_placement);
    storage::make_writable(relation_.table(), chunk_, columns);
    return true;
  }
  if (standing_.changed_since_snapshot && !retries_statements()) throw concurrent_update_error();
  if (!standing_.held) {
    if (!lock_where_moved(policy)) return false;
    throw concurrent_update_error();
  }
  return wait_for_row(transaction_, relation_, policy, [&](Waiter::Holders& holders) {
    standing_ = {};
    judge(Chains(chunk_, slot_).own, &holders);
    if (standing_.changed_since_snapshot && !retries_statements()) holders.clear();
  });
}

/// Before a retry, locks a row that a commit has moved, as perform() does one that was updated in
/// place. Returns false if the row is to be skipped.
bool RowWrite::lock_where_moved(WaitPolicy policy) {
  RowId row = row_;
  while (true) {
    const Version* const newest = settled_chains(relation_, row).own;
    if (!newest || !newest->is_departure() || !newest->owner->committed()) break;
    row = newest->move()->destination;
  }
  return row == row_ ||
         RowWrite(transaction_, relation_, row, strength_).lock(policy) != WriteResult::Skipped;
}

WriteResult Relation::lock(Transaction& transaction, RowId row, WaitPolicy policy,
                           LockStrength strength) {
  if (strength == LockStrength::KeyShare) return lock_key(transaction.state(), *this, row, policy);
  return RowWrite(transaction.state(), *this, row, strength).lock(policy);
}

}  // namespace tine::mvcc
