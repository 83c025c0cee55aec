#include "runtime/change/foreign_keys.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "base/error.hpp"
#include "mvcc/relation.hpp"
#include "types/compare.hpp"

// Noting changes. What follows from them is in referential_actions.cpp.

namespace tine::runtime {
namespace {

size_t count_nulls(std::span<const uint32_t> columns, const Datum* row) {
  return std::ranges::count_if(columns, [&](uint32_t column) { return row[column].is_null; });
}

bool same_value(const catalog::Column& column, const Datum& a, const Datum& b) {
  if (a.is_null || b.is_null) return a.is_null == b.is_null;
  return equal(column.type.physical(), a, b);
}

/// Equal values may still differ, as 1.0 and 1.00 or 0 and -0 do.
bool identical_value(const catalog::Column& column, const Datum& a, const Datum& b) {
  const Physical physical = column.type.physical();
  if (a.is_null || b.is_null || physical == Physical::String || physical <= Physical::Int128)
    return same_value(column, a, b);
  return std::memcmp(&a.wide, &b.wide, width_of(physical)) == 0;
}

bool key_changes(const catalog::Table& table, std::span<const uint32_t> columns,
                 std::span<const Datum> before, std::span<const Datum> after, auto is_same) {
  return !std::ranges::all_of(columns, [&](uint32_t column) {
    return is_same(table.columns[column], before[column], after[column]);
  });
}

}  // namespace

void ForeignKeyChecks::inserted(const catalog::Table& table, const Datum* row) {
  for (const catalog::ForeignKey& key : table.foreign_keys) require(table, key, row);
}

void ForeignKeyChecks::require(const catalog::Table& table, const catalog::ForeignKey& key,
                               const Datum* row) {
  const size_t nulls = count_nulls(key.columns, row);
  if (key.match_full && nulls > 0 && nulls < key.columns.size()) {
    throw Error(sqlstate::kForeignKeyViolation,
                R"(insert or update on table "{}" violates foreign key constraint "{}")",
                table.name, key.name)
        .about({.table_id = table.id, .constraint = key.name})
        .with_detail("MATCH FULL does not allow mixing of null and nonnull key values.");
  }
  if (nulls > 0) return;

  // Neighbouring rows often share a key.
  const auto is_same = [&](const Event& event) {
    if (event.removed || event.reference.key != &key) return false;
    for (size_t i = 0; i < key.columns.size(); ++i) {
      const uint32_t column = key.columns[i];
      if (!same_value(table.columns[column], event.key[i], row[column])) return false;
    }
    return true;
  };
  const size_t recent = std::min(events_.size(), table.foreign_keys.size() + 1);
  if (std::ranges::any_of(std::span(events_).last(recent), is_same)) return;
  events_.push_back({{&table, &key}, keep_key(table, key.columns, row)});
}

void ForeignKeyChecks::updated(const mvcc::ReadView& view, const catalog::Table& table,
                               References references, mvcc::RowId row, mvcc::Columns columns,
                               const Datum* values) {
  read_row(view, table, row);
  new_row_ = old_row_;
  for (size_t i = 0; i < columns.size(); ++i) new_row_[columns[i]] = values[i];

  for (const catalog::Reference& reference : references) {
    const auto& referenced = reference.key->referenced_columns;
    if (count_nulls(referenced, old_row_.data()) > 0) continue;
    // A cascade must hand on the very value.
    if (!key_changes(table, referenced, old_row_, new_row_, identical_value)) continue;
    events_.push_back({reference, keep_key(table, referenced, old_row_.data()), /*removed=*/true,
                       keep_key(table, referenced, new_row_.data())});
  }
  for (const catalog::ForeignKey& key : table.foreign_keys) {
    if (key_changes(table, key.columns, old_row_, new_row_, same_value))
      require(table, key, new_row_.data());
  }
}

void ForeignKeyChecks::deleted(const mvcc::ReadView& view, const catalog::Table& table,
                               References references, mvcc::RowId row) {
  read_row(view, table, row);
  for (const catalog::Reference& reference : references) {
    const auto& referenced = reference.key->referenced_columns;
    if (count_nulls(referenced, old_row_.data()) > 0) continue;
    events_.push_back({reference, keep_key(table, referenced, old_row_.data()), /*removed=*/true});
  }
}

void ForeignKeyChecks::adopt(std::unique_ptr<ForeignKeyChecks> other) {
  if (other->empty()) return;
  const std::vector<Event> events = std::exchange(other->events_, {});
  adopted_.push_back(std::move(other));
  events_.insert(events_.end(), events.begin(), events.end());
}

void ForeignKeyChecks::clear() {
  constexpr size_t kMostKeptEvents = 4096;
  events_.clear();
  if (events_.capacity() > kMostKeptEvents) events_.shrink_to_fit();
  keys_.reset();
  adopted_.clear();
}

const Datum* ForeignKeyChecks::keep_key(const catalog::Table& table,
                                        std::span<const uint32_t> columns, const Datum* row) {
  const std::span<Datum> key = keys_.allocate_array<Datum>(columns.size());
  for (size_t i = 0; i < key.size(); ++i) {
    const Datum& value = key[i] = row[columns[i]];
    const bool is_string = table.columns[columns[i]].type.physical() == Physical::String;
    if (value.is_null || !is_string || value.string.is_inline()) continue;
    char* copy = keys_.allocate(value.string.size());
    std::memcpy(copy, value.string.data(), value.string.size());
    key[i] = Datum::of_string({copy, value.string.size()});
  }
  return key.data();
}

void ForeignKeyChecks::read_row(const mvcc::ReadView& view, const catalog::Table& table,
                                mvcc::RowId row) {
  all_columns_.resize(table.columns.size());
  std::iota(all_columns_.begin(), all_columns_.end(), 0);
  old_row_.resize(table.columns.size());
  if (!table.relation->read(view, row, all_columns_, old_row_.data()))
    throw internal_error("a changed row was not visible");
}

}  // namespace tine::runtime
