#include "mvcc/index_build.hpp"

#include <algorithm>
#include <utility>

#include "base/parallel.hpp"
#include "mvcc/index_filler.hpp"
#include "mvcc/relation_state.hpp"
#include "mvcc/transaction_state.hpp"
#include "mvcc/version_chain.hpp"

namespace tine::mvcc {
namespace {

/// The last commit that removed a row or changed these columns, of those that some snapshot lacks.
/// If the builder itself did so, that is its transaction id.
Timestamp last_key_change(const storage::Chunk& chunk, ColumnMask columns) {
  Timestamp last = 0;
  if (!chunk.has_versions()) return last;
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    for_each_unseen({chunk, slot}, ReadView{}, [&](const Version& version, StepKind kind) {
      if (kind != StepKind::Insert && (version.changed_columns() & columns) != 0)
        last = std::max<Timestamp>(last, version.owner->stamp);
    });
  }
  return last;
}

/// Leaves an index to its builder for as long as this lives.
class Reservation {
 public:
  Reservation(std::shared_ptr<Index> reserved, TransactionId builder)
      : index(std::move(reserved)), shared_(index->relation().state().shared), builder_(builder) {
    index->state().reserved_for = builder;
  }
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  ~Reservation() {
    // If the builder has committed, the clock has reached that commit.
    if (index->valid_from() >= kFirstTransactionId)
      index->state().valid_from = shared_.clock.load();
    index->state().reserved_for.compare_exchange_strong(builder_, IndexState::kAnybody);
  }

  const std::shared_ptr<Index> index;

 private:
  const SharedState& shared_;
  TransactionId builder_;
};

}  // namespace

std::shared_ptr<Index> build_index(Relation& relation, IndexSpec spec, unsigned threads) {
  auto index = std::make_shared<Index>(relation, std::move(spec));
  IndexState& state = index->state();
  relation.table().for_each_chunk([&](const storage::Chunk& chunk) {
    state.valid_from =
        std::max(state.valid_from.load(), last_key_change(chunk, column_mask(index->columns())));
  });
  const auto refuse_unless_null = [&](RowId row) {
    index::KeyBuffer key;
    if (state.encode_stored(row, key)) throw duplicate_in_build(*index, row);
  };
  IndexFiller(*index, threads, refuse_unless_null)
      .fill([](const storage::Chunk& chunk, uint32_t slot) { return !chunk.is_deleted(slot); });
  return index;
}

void attach_index(const std::shared_ptr<Index>& index) {
  index->relation().state().edit_indexes(
      [&](RelationState::Indexes& indexes) { indexes.push_back(index); });
}

void attach_index(Transaction& transaction, const std::shared_ptr<Index>& index) {
  // A commit drops the action, and so ends the reservation.
  transaction.on_rollback(
      [relation = index->relation().shared_from_this(),
       reservation = std::make_shared<Reservation>(index, transaction.view().transaction)] {
        reservation->index->state().withdraw();
        relation->state().remove_index(*reservation->index);
        relation->state().shared.abandoned.empty_out(*reservation->index);
      });
  attach_index(index);
}

std::shared_ptr<Index> Relation::create_index(Transaction& transaction, IndexSpec spec) {
  transaction.state().prepare_write();
  std::shared_ptr<Index> index = build_index(*this, std::move(spec), available_cores());
  attach_index(transaction, index);
  state_->free_old_index_lists();
  return index;
}

void Relation::detach_index(const std::shared_ptr<Index>& index) {
  index->state().withdraw();
  if (index->state().is_dropped_concurrently)
    return state_->shared.abandoned.add_when_unused(shared_from_this(), index);
  state_->shared.abandoned.add(index);
  state_->remove_index(*index);
  state_->free_old_index_lists();
}

}  // namespace tine::mvcc
