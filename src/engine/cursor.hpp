#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "base/function_ref.hpp"
#include "engine/locked_rows.hpp"
#include "engine/session.hpp"
#include "execution/result_handler.hpp"
#include "execution/row_buffer.hpp"

namespace tine::engine {

/// A cursor that SQL has declared, or a portal that the protocol has bound: either can be used as
/// the other. Its statement runs to the end at once, so it pins no versions and may scroll.
class Cursor : public execution::ResultHandler {
 public:
  /// The state of a portal whose statement has not run is Bound.
  enum class State : uint8_t { Bound, Running, Ready, Failed };

  State state() const { return state_; }
  const execution::StatementSignature& signature() const;
  const execution::Completion& completion() const { return completion_; }

  /// Calls `fill`, which runs the statement and hands this its result.
  void run(FunctionRef<void()> fill);
  void begin_rows(std::span<const NamedType> columns) override;
  void add_row(Row row) override { rows_.add_row(row); }
  /// In place of add_row(), for the first rows, if they have gone straight to the client.
  void count_sent_rows(int64_t rows) { position_ = sent_at_once_ += rows; }
  void complete(const execution::Completion& completion) override { completion_ = completion; }

  /// Throws 55000 unless there is a result to move in.
  void require_rows() const;
  /// Call it before moving, with the furthest row that the movement may reach.
  void look_ahead(SessionState& session, int64_t row);
  /// Rows count from 1; 0 is before the first.
  int64_t position() const { return position_; }
  int64_t past_end() const;
  /// Jumps to `start`, then takes so many steps (backwards if negative) and yields the row of each.
  /// Returns the number of rows.
  int64_t move(int64_t start, int64_t steps, FunctionRef<void(Row)> yield);

  std::string name;
  PreparedPtr statement;  ///< Null for one that was declared.
  Row parameters;
  LockedRows locked_rows;
  bool scrolls = false;
  bool held = false;         ///< Outlives the commit of its transaction.
  bool rolled_back = false;  ///< It is known only until the failed transaction is left.
  uint64_t transaction = 0;

 protected:
  /// Makes a portal ready for another statement, and keeps its small buffers.
  void forget_result();

 private:
  State state_ = State::Bound;
  execution::StatementSignature declared_;
  execution::RowBuffer rows_;
  execution::Completion completion_;
  int64_t sent_at_once_ = 0;
  int64_t position_ = 0;
};

}  // namespace tine::engine
