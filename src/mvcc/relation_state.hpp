#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/function_ref.hpp"
#include "mvcc/index_state.hpp"
#include "mvcc/relation.hpp"

namespace tine::mvcc {

class TransactionState;

/// A relation's indexes. Collectors and writers may be reading it, so it is replaced, not changed.
struct IndexList {
  std::vector<std::shared_ptr<Index>> indexes;
  std::vector<uint8_t> is_key;  ///< For each column.
};

/// The inside of a Relation, beside its table.
struct RelationState {
  RelationState(SharedState& shared, Relation& relation, std::string name);

  const IndexList& index_list() const { return *current_indexes.load(std::memory_order_acquire); }
  using Indexes = std::vector<std::shared_ptr<Index>>;
  /// Replaces the list by an edited copy. An epoch does not keep the old one for a writer, who may
  /// lose that while it waits for a key. So it stays until somebody calls free_old_index_lists().
  void edit_indexes(FunctionRef<void(Indexes&)> edit);
  void remove_index(const Index& index);
  /// Frees those that are old now, once `outwait_writers` has returned.
  void free_old_index_lists(FunctionRef<void()> outwait_writers);
  /// For when nobody is writing.
  void free_old_index_lists() {
    free_old_index_lists([] {});
  }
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
  std::mutex index_lists_mutex;                               ///< Taken inside the fork gate.
  std::vector<std::shared_ptr<const IndexList>> index_lists;  ///< The last is the current one.
  std::atomic<bool> dropped{false};
  std::atomic<uint64_t> forks_before_last_commit{0};
  /// Rows written in chunks that are gone, and by bulk loads.
  std::atomic<uint64_t> other_changes{0};

  mutable std::mutex names_mutex;
  std::string name;
};

}  // namespace tine::mvcc
