#pragma once

#include <cstdint>

#include "mvcc/transaction.hpp"
#include "storage/encoder.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {

/// One background thread's means of reorganising relations under running transactions, none of
/// which it ever makes fail.
class Maintenance {
 public:
  /// Keeps the chunks and vectors seen under it alive, without holding back any version.
  class [[nodiscard]] Pin {
   public:
    explicit Pin(Maintenance& maintenance);
    Pin(const Pin&) = delete;
    Pin& operator=(const Pin&) = delete;
    ~Pin();

   private:
    TransactionState& state_;
  };

  explicit Maintenance(TransactionManager& manager);

  // These need a Pin.

  /// Returns false if the vector is being written, or has versions that some reader needs.
  bool freeze(Relation& relation, storage::Chunk& chunk, ColumnId column, storage::Access access);
  /// Frees the version vectors of blocks that have gone quiet or, with `all`, have no versions.
  void free_anchors(Relation& relation, storage::Chunk& chunk, bool all);
  /// Drops the chunk if no reader can see any row of it.
  bool drop_if_empty(Relation& relation, storage::Chunk& chunk);
  /// Moves a few rows that have no versions to the relation's tail, in a logged transaction, and
  /// returns how many. It gives up at once if others are using the relation for long.
  uint32_t evacuate(Relation& relation, const storage::Chunk& chunk);
  /// Whether ended transactions have left more undo than collection normally lets them.
  bool undo_piles_up() const;

 private:
  Transaction pins_;
  Transaction mover_;
  storage::Encoder encoder_;
};

}  // namespace tine::mvcc
