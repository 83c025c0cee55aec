#include "copy/input.hpp"

#include <algorithm>

#include "copy/options.hpp"

namespace tine::copy {

Input::Input(execution::StatementContext& context, const pg::CopyStmt& statement,
             std::vector<NamedType> columns)
    : context_(context),
      statement_(statement),
      columns_(std::move(columns)),
      options_(read_options(statement, columns_)) {}

const Datum* Input::next() {
  while (batch_ == nullptr || next_ == batch_->size()) {
    if (!read_batch()) return nullptr;
  }
  line_ = batch_->lines[next_];
  static constexpr Datum kNoColumns{};
  const Row row = batch_->row(next_++);
  return row.empty() ? &kNoColumns : row.data();
}

void Input::note_stored() {
  if (stored_ == 0 || line_ != last_stored_line_ + 1) line_jumps_.emplace_back(stored_, line_);
  last_stored_line_ = line_;
  ++stored_;
}

void Input::blame_stored(uint64_t earlier) {
  const auto [first_row, first_line] =
      *std::prev(std::ranges::upper_bound(line_jumps_, std::pair(earlier, UINT64_MAX)));
  line_ = first_line + (earlier - first_row);
}

void Input::start() {
  if (uses_file(statement_)) {
    file_.emplace(statement_.filename);
  } else {
    context_.handler.begin_copy_in(!is_delimited(options_.format), columns_.size());
  }
  has_started_ = true;
  reader_ = formats::make_reader(
      options_, columns_, context_.session.environment, [this] { return read_bytes(); },
      file_ ? file_->stored_bytes() : std::nullopt);
}

bool Input::read_batch() {
  line_ = 0;
  if (!has_started_) start();
  context_.session.interrupt.check();
  batch_ = reader_->next();
  next_ = 0;
  if (batch_ != nullptr) return true;
  // The client may still cancel the copy after an end-of-data marker.
  while (!file_ && !at_end_of_bytes_) read_bytes();
  return false;
}

std::string_view Input::read_bytes() {
  context_.session.interrupt.check();
  const std::string_view piece = file_ ? file_->read() : read_from_client();
  at_end_of_bytes_ = piece.empty();
  return piece;
}

/// Loading needs no particular snapshot, so a slow client need not fail for keeping one.
std::string_view Input::read_from_client() const {
  mvcc::Transaction& rows = context_.transaction();
  std::string_view piece;
  rows.set_view_expendable(true);
  rows.wait_parked([&] { piece = context_.handler.read_copy_data(); });
  rows.set_view_expendable(false);
  return piece;
}

}  // namespace tine::copy
