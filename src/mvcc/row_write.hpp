#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "memory/fork_gate.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"

// What the writers of single rows share: update.cpp, insert.cpp and row_locks.cpp.

namespace tine::mvcc {

/// Whether an update of this many rows should move them to a hot chunk. A cooling or frozen chunk
/// sheds a few rows, and is written in place if more follow.
inline bool moves_out_rows(const storage::Chunk& chunk, uint32_t rows) {
  constexpr uint32_t kMostRelocations = 64;
  return chunk.sheds_rows() && chunk.capacity() >= storage::kBlockRows &&
         chunk.use().relocations + rows <= kMostRelocations;
}

/// Inserts the whole row that has left with `departure`, and returns its new id.
RowId complete_move(TransactionState& transaction, const Version& departure, const Datum* values);

/// Takes FOR KEY SHARE on a row that `view` sees, wherever it has moved since.
struct KeyShareAttempt {
  bool granted() const { return !holder && !key_is_gone; }

  Waiter* holder = nullptr;  ///< A running transaction that is in the way.
  bool key_is_gone = false;  ///< A commit that the view lacks deleted the row or changed its key.
};
KeyShareAttempt try_share_key(TransactionState& transaction, const Relation& relation, RowId row,
                              const ReadView& view);
/// Waits until no running transaction is in the way of that. Returns false to skip the row.
bool wait_to_share_key(TransactionState& transaction, const Relation& relation, RowId row,
                       const ReadView& view, WaitPolicy policy);

/// One update, deletion or lock of a row, of any strength but KeyShare.
class RowWrite {
 public:
  RowWrite(TransactionState& transaction, Relation& relation, RowId row, LockStrength strength)
      : transaction_(transaction),
        relation_(relation),
        chunk_(*relation.table().chunk(storage::chunk_of(row))),
        row_(row),
        slot_(storage::slot_of(row)),
        strength_(strength) {
    transaction_.prepare_write();
  }

  /// Calls `write(latch)` once the row is free and `columns` are writable.
  template <class Write>
  [[gnu::always_inline]] WriteResult perform(Columns columns, WaitPolicy policy, Write write) {
    while (true) {
      standing_ = {};
      {
        const ForkGate::Pass pass;
        if (is_writable(columns)) [[likely]] {
          ChainLatch latch(chunk_, slot_);
          judge(latch.newest(), nullptr);
          const bool deleted = chunk_.is_deleted(slot_);
          if (standing_.is_free() && !deleted) [[likely]] {
            write(latch);
            return WriteResult::Done;
          }
          if (standing_.is_free() || standing_.changed_in_statement)
            return WriteResult::AlreadyChanged;
          // With the row locked, the retry of the statement cannot lose it again.
          if (!standing_.held && !deleted && retries_statements()) lock(latch);
        }
      }
      if (!overcome(columns, policy)) return WriteResult::Skipped;
    }
  }

  /// perform() with nothing but a lock.
  WriteResult lock(WaitPolicy policy);

  storage::Chunk& chunk() const { return chunk_; }

  // For `write`.
  Version& make_version(StepKind kind, size_t extra = 0) {
    Version& version = transaction_.make_version(kind, &relation_, row_, extra);
    version.strength = std::max(strength_, standing_.owned);
    return version;
  }
  void link(ChainLatch& latch, Version& version) {
    latch.link(version);
    transaction_.add_step(version);
  }

 private:
  /// How the row stands towards this write.
  struct Standing {
    bool is_free() const { return !held && !changed_since_snapshot && !changed_in_statement; }

    bool held = false;  ///< By a running transaction, with a strength that conflicts.
    bool changed_since_snapshot = false;
    bool changed_in_statement = false;
    /// How this transaction holds it already. Shares of keys are kept elsewhere, and count as none.
    LockStrength owned = LockStrength::KeyShare;
  };

  /// Sets `standing_`, and adds those who hold the row to `holders` if that is not null.
  [[gnu::always_inline]] void judge(const Version* newest, Waiter::Holders* holders) {
    const Chains chains(newest, settled_version_at(chunk_.versions(slot_).batches), slot_);
    const auto note = [&](const Version& version) { return note_version(version, holders); };
    // The origin stands for an insertion below the row's other versions.
    if (chains.visit_while(note))
      if (const Version* const origin = version_at(chunk_.origin)) note(*origin);
    if (strength_ == LockStrength::Update && standing_.owned != LockStrength::Update)
      standing_.held |= transaction_.key_shares.find_others(relation_.id(), row_, holders);
  }

  /// Returns whether older versions matter.
  bool note_version(const Version& version, Waiter::Holders* holders) {
    const bool is_lock = version.kind.load(std::memory_order_acquire) == StepKind::Lock;
    const LockStrength strength = version.strength;
    if (version.owner == transaction_.writes) {
      standing_.owned = std::max(standing_.owned, strength);
      standing_.changed_in_statement = !is_lock && version.statement >= transaction_.view.statement;
      return is_lock;
    }
    const uint64_t stamp = version.owner->stamp.load(std::memory_order_acquire);
    // Sharers end in any order, so a running one may lie below one that has long committed.
    if (stamp <= transaction_.view.snapshot) return strength == LockStrength::Share;
    if (stamp < kFirstTransactionId) {
      standing_.changed_since_snapshot = !is_lock;
      return is_lock;
    }
    if (strengths_conflict(strength, strength_)) note_holder(version, holders);
    return true;
  }

  bool is_writable(Columns columns) const {
    bool sealed = false;
    for (const ColumnId column : columns) sealed |= chunk_.vector(column).sealed();
    return !sealed && chunk_.versions(slot_).writable_anchors.load() != nullptr;
  }
  bool retries_statements() const { return transaction_.isolation == Isolation::ReadCommitted; }

  void note_holder(const Version& version, Waiter::Holders* holders);
  void lock(ChainLatch& latch);
  /// Deals with what kept a write from happening. Returns false if the row is to be skipped.
  bool overcome(Columns columns, WaitPolicy policy);
  bool lock_where_moved(WaitPolicy policy);

  TransactionState& transaction_;
  Relation& relation_;
  storage::Chunk& chunk_;
  RowId row_;
  uint32_t slot_;
  LockStrength strength_;
  Standing standing_;
};

}  // namespace tine::mvcc
