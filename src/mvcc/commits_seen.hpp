#pragma once

#include "mvcc/read_view.hpp"
#include "storage/table.hpp"

namespace tine::mvcc {

/// The newest commit that a transaction can know of, which must be durable before its rows leave.
/// That is its snapshot, unless all its statements have found their rows by index. Then their
/// versions tell, since a commit's versions stay linked until it is durable.
class CommitsSeen {
 public:
  void begin_transaction() { *this = {}; }
  void begin_statement(Timestamp snapshot) {
    if (state_ == State::Anything) newest_ = snapshot;
    state_ = State::Anything;
  }
  /// Says that the statement which has just begun reads rows through indexes alone.
  void follow_rows() { state_ = State::FollowedRows; }

  /// For each row that an index has led to, whether or not the view has it.
  void note_row(const storage::Table& table, RowId row, const ReadView& view) {
    if (state_ == State::FollowedRows) [[unlikely]]
      note_versions(table, row, view);
  }

  Timestamp newest(Timestamp snapshot) const {
    return state_ == State::FollowedRows ? newest_ : snapshot;
  }

 private:
  /// What the latest statement may have read.
  enum class State : uint8_t { Nothing, FollowedRows, Anything };

  void note_versions(const storage::Table& table, RowId row, const ReadView& view);

  State state_ = State::Nothing;
  Timestamp newest_ = 0;
};

}  // namespace tine::mvcc
