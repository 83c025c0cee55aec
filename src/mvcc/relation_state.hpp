#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "mvcc/index_state.hpp"
#include "mvcc/relation.hpp"

namespace tine::mvcc {

class TransactionState;

/// A relation's indexes. Collectors read it without the table lock, so it is replaced, not changed.
struct IndexList {
  std::vector<std::shared_ptr<Index>> indexes;
  std::vector<uint8_t> is_key;  ///< For each column.
};

/// The inside of a Relation, beside its table.
struct RelationState {
  RelationState(SharedState& shared, Relation& relation, std::string name);

  const IndexList& index_list() const { return *current_indexes.load(std::memory_order_acquire); }
  void set_indexes(std::vector<std::shared_ptr<Index>> indexes);
  /// After the table's columns have changed.
  void fit_to_columns();
  /// Inside the fork gate.
  void erase_index_entries(const storage::Chunk& chunk, uint32_t slot) const;

  void check_not_null(Columns columns, const Datum* values) const {
    for (size_t i = 0; i < columns.size(); ++i)
      if (values[i].is_null && not_null[columns[i]]) [[unlikely]]
        throw not_null_error(columns[i], columns, values);
  }
  Error not_null_error(ColumnId column, Columns columns, const Datum* values) const;
  /// "(a, b)=(1, 2)", from a whole row.
  std::string describe_key(const Index& index, const Datum* row) const;

  std::atomic<const IndexList*> current_indexes{nullptr};
  std::vector<uint8_t> not_null;
  SharedState& shared;
  Relation& relation;
  std::shared_ptr<const IndexList> owned_indexes;
  std::atomic<bool> dropped{false};
  /// Rows written in chunks that are gone, and by bulk loads.
  std::atomic<uint64_t> other_changes{0};

  mutable std::mutex names_mutex;
  std::string name;
};

}  // namespace tine::mvcc
