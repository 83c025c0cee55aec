#include "engine/locked_rows.hpp"

#include <algorithm>

#include "algebra/modification.hpp"
#include "algebra/statement.hpp"
#include "catalog/table.hpp"
#include "mvcc/own_changes.hpp"

namespace tine::engine {
namespace {

bool passes_rows_singly(const algebra::Operator& op) {
  using enum algebra::OperatorKind;
  return op.kind == LockRows || op.kind == Map || op.kind == Filter || op.kind == Limit;
}

}  // namespace

void LockedRows::add_row_ids(algebra::Statement& query) {
  relations_.clear();
  for (const auto* op = query.query.root.get(); passes_rows_singly(*op); op = &op->input()) {
    const auto* lock = op->as<algebra::LockRows>();
    if (!lock) continue;
    relations_.push_back(lock->table->relation);
    query.query.output.push_back(lock->row_id);
    query.result.push_back({"", lock->row_id.type});
  }
}

void LockedRows::leave_out_changed(const execution::RowBuffer& rows, size_t count,
                                   mvcc::ReadView view) {
  view.statement = statement_ + 1;
  while (kept_ < count && kept_ + left_out() < rows.size()) {
    if (has_changed(rows[kept_ + left_out()], view)) {
      gaps_.push_back(kept_);
    } else {
      ++kept_;
    }
  }
}

size_t LockedRows::buffer_index(size_t index) const {
  return index + (std::ranges::upper_bound(gaps_, index) - gaps_.begin());
}

bool LockedRows::has_changed(Row row, const mvcc::ReadView& view) const {
  const Row ids = row.last(table_count());
  for (size_t i = 0; i < ids.size(); ++i) {
    if (mvcc::has_changed_since(view, *relations_[i], ids[i].integer)) return true;
  }
  return false;
}

}  // namespace tine::engine
