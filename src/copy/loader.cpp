#include "copy/loader.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace tine::copy {
namespace {

std::string line_context(uint64_t line) { return fmt::format("line {}", line); }

}  // namespace

Loader::Loader(execution::StatementContext& context, const LoadTarget& target)
    : context_(context),
      target_(target),
      is_in_order_(target.positions.size() == target.table.columns.size() &&
                   std::ranges::is_sorted(target.positions)),
      row_(target.table.columns.size(), Datum::null()),
      inserter_(*target.table.relation, context.transaction()) {
  for (const catalog::ForeignKey& key : target.table.foreign_keys) {
    context.lock(*context.catalog().find<catalog::Table>(key.referenced_table),
                 execution::LockMode::Shared);
  }
  if (RowCompleter::is_needed(target)) completer_.emplace(context, target);
  context.begin_statement();
}

void Loader::add(Row row, uint64_t line) {
  if (completer_)
    return completer_->add(row, line, [this](const auto& completed) { store(completed); });
  if (!is_in_order_) {
    for (size_t i = 0; i < row.size(); ++i) row_[target_.positions[i]] = row[i];
    row = row_;
  }
  store({row, line, nullptr});
}

void Loader::store(const RowCompleter::Completed& completed) {
  const catalog::Table& table = target_.table;
  if (completed.line != next_line_ || rows_ == 0) line_jumps_.emplace_back(rows_, completed.line);
  next_line_ = completed.line + 1;
  try {
    inserter_.add_row(completed.row);
    if (completed.violated) {
      throw Error(sqlstate::kCheckViolation,
                  R"(new row for relation "{}" violates check constraint "{}")", table.name,
                  completed.violated->name);
    }
  } catch (Error& error) {
    error.context = line_context(error.state == sqlstate::kUniqueViolation ? line_of_duplicate()
                                                                           : completed.line);
    throw;
  }
  if (!table.foreign_keys.empty()) foreign_keys_.inserted(table, completed.row.data());
  ++rows_;
}

/// Keys are checked a chunk at a time, so the row may lie well behind the latest.
uint64_t Loader::line_of_duplicate() const {
  const uint64_t row = inserter_.accepted_rows();
  const auto [first_row, first_line] =
      *std::prev(std::ranges::upper_bound(line_jumps_, std::pair(row, UINT64_MAX)));
  return first_line + (row - first_row);
}

int64_t Loader::finish() {
  if (completer_) completer_->flush([this](const auto& completed) { store(completed); });
  try {
    inserter_.finish();
  } catch (Error& error) {
    if (error.state == sqlstate::kUniqueViolation)
      error.context = line_context(line_of_duplicate());
    throw;
  }
  foreign_keys_.enforce(context_.catalog(), context_.transaction(), nullptr);
  return static_cast<int64_t>(rows_);
}

}  // namespace tine::copy
