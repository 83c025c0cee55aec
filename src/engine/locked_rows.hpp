#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "execution/row_buffer.hpp"
#include "memory/charged.hpp"
#include "mvcc/read_view.hpp"

namespace tine::algebra {
struct Statement;
}

namespace tine::mvcc {
class Relation;
}

namespace tine::engine {

/// Tracks the rows of a cursor FOR UPDATE. As in PostgreSQL, it leaves out those that its own
/// transaction changes before they are fetched, so that it never hands out a row that is out of
/// date.
class LockedRows {
 public:
  /// Adds a last result column, of row ids, for each table whose rows the query locks.
  void add_row_ids(algebra::Statement& query);
  void set_locking_statement(uint32_t statement) { statement_ = statement; }
  size_t table_count() const { return relations_.size(); }

  /// Goes through `rows` until it has found `count` to keep. Each row is judged only once.
  void leave_out_changed(const execution::RowBuffer& rows, size_t count, mvcc::ReadView view);
  size_t left_out() const { return gaps_.size(); }
  /// Where the row is in the buffer that has this index among those kept.
  size_t buffer_index(size_t index) const;

 private:
  bool has_changed(Row row, const mvcc::ReadView& view) const;

  std::vector<std::shared_ptr<mvcc::Relation>> relations_;
  uint32_t statement_ = 0;
  size_t kept_ = 0;
  ChargedVector<size_t> gaps_;  ///< For each row left out, how many were kept before it.
};

}  // namespace tine::engine
