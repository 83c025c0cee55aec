#include "engine/cursor.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/scope_exit.hpp"
#include "engine/prepared_statement.hpp"
#include "engine/session_state.hpp"

namespace tine::engine {

const execution::StatementSignature& Cursor::signature() const {
  return statement ? statement->signature() : declared_;
}

void Cursor::run(FunctionRef<void()> fill) {
  state_ = State::Running;
  ScopeExit fail([this] { state_ = State::Failed; });
  fill();
  fail.dismiss();
  state_ = State::Ready;
}

void Cursor::begin_rows(std::span<const NamedType> columns) {
  rows_.reset(columns);
  if (!statement) {
    const auto visible = columns.first(columns.size() - locked_rows.table_count());
    declared_ = {.returns_rows = true, .columns = {visible.begin(), visible.end()}};
  } else if (!std::ranges::equal(columns, signature().columns, {}, &NamedType::type,
                                 &NamedType::type)) {
    // FETCH and EXECUTE name things that may have been replaced since they were described.
    throw changed_result_type();
  }
}

void Cursor::require_rows() const {
  if (state_ == State::Running || state_ == State::Failed || !signature().returns_rows)
    throw Error(sqlstate::kObjectNotInPrerequisiteState, "portal \"{}\" cannot be run", name);
}

void Cursor::look_ahead(SessionState& session, int64_t row) {
  if (locked_rows.table_count() > 0 && transaction == session.transaction.number())
    locked_rows.leave_out_changed(rows_, row, session.transaction.rows.begin_statement());
}

int64_t Cursor::past_end() const {
  return sent_at_once_ + static_cast<int64_t>(rows_.size() - locked_rows.left_out()) + 1;
}

int64_t Cursor::move(int64_t start, int64_t steps, FunctionRef<void(Row)> yield) {
  if (!scrolls && (start < position_ || steps < 0)) {
    throw Error(sqlstate::kObjectNotInPrerequisiteState, "cursor can only scan forward")
        .with_hint("Declare it with SCROLL option to enable backward scan.");
  }
  const int64_t end = past_end();
  const size_t width = signature().columns.size();
  int64_t count = 0;
  for (position_ = start; count < std::abs(steps); ++count) {
    position_ = std::clamp<int64_t>(position_ + (steps > 0 ? 1 : -1), 0, end);
    if (position_ == 0 || position_ == end) break;
    yield(rows_[locked_rows.buffer_index(position_ - sent_at_once_ - 1)].first(width));
  }
  return count;
}

void Cursor::forget_result() {
  state_ = State::Bound;
  rows_.reset({});
  position_ = sent_at_once_ = 0;
}

}  // namespace tine::engine
