#include "runtime/change/key_search.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>

#include "base/scope_exit.hpp"
#include "mvcc/relation.hpp"
#include "types/cast.hpp"
#include "types/compare.hpp"

namespace tine::runtime {
namespace {

template <class T>
using Few = boost::container::small_vector<T, 4>;

}  // namespace

auto KeySearch::temporarily() {
  return ScopeExit([this, mark = converted_.mark()] { converted_.rewind(mark); });
}

Datum KeySearch::convert(Type from, Type to, const Datum& value) {
  if (value.is_null || is_relabeling(from, to)) return value;
  return cast_value(from, to, CastContext::Assignment, value, converted_, Environment{});
}

std::optional<Datum> KeySearch::translate(Type from, Type to, const Datum& value, bool exactly) {
  if (from == to) return value;
  try {
    const Datum result = convert(from, to, value);
    if (!exactly || equal(from.physical(), convert(to, from, result), value)) return result;
  } catch (const Error& error) {
    if (!error.state.code().starts_with("22")) throw;
  }
  return std::nullopt;
}

std::optional<Datum> KeySearch::parent_value(const KeySides& sides, size_t part,
                                             const Datum& value) {
  return translate(sides.child.column(part).type, sides.parent.column(part).type, value,
                   !sides.merges_values(part));
}

bool KeySearch::share_parent(const KeySides& sides, const Datum* child_key) {
  const auto conversions = temporarily();
  const std::span<Datum> key = converted_.allocate_array<Datum>(sides.parent.columns.size());
  for (size_t part = 0; part < key.size(); ++part) {
    const std::optional<Datum> value = parent_value(sides, part, child_key[part]);
    if (!value) return false;
    key[part] = *value;
  }
  return sides.parent.table.relation->share_key(transaction_, sides.parent.columns, key.data());
}

/// Calls `search` with what finds the children of a key, unless it can have none. A part that
/// merges values cannot be looked up, so each row's own value is converted and compared.
template <class Search>
void KeySearch::search_children(const KeySides& sides, const Datum* parent_key, Search search) {
  const auto conversions = temporarily();
  Few<mvcc::ColumnId> columns;
  Few<Datum> values;
  Few<mvcc::ColumnId> tested_columns;
  Few<size_t> tested_parts;
  for (size_t part = 0; part < sides.child.columns.size(); ++part) {
    if (sides.merges_values(part)) {
      tested_columns.push_back(sides.child.columns[part]);
      tested_parts.push_back(part);
      continue;
    }
    const std::optional<Datum> value = translate(
        sides.parent.column(part).type, sides.child.column(part).type, parent_key[part], true);
    if (!value) return;
    columns.push_back(sides.child.columns[part]);
    values.push_back(*value);
  }
  const auto has_key = [&](const Datum* row) {
    const auto of_this_row = temporarily();
    return std::ranges::all_of(tested_parts, [&](size_t part) {
      const Datum& own = *row++;
      const auto value = own.is_null ? std::nullopt : parent_value(sides, part, own);
      return value && equal(sides.parent.column(part).type.physical(), *value, parent_key[part]);
    });
  };
  const mvcc::Relation::RowTest test{{tested_columns.data(), tested_columns.size()}, has_key};
  search(*sides.child.table.relation, mvcc::Columns(columns.data(), columns.size()), values.data(),
         tested_parts.empty() ? nullptr : &test);
}

bool KeySearch::has_children(const KeySides& sides, const Datum* parent_key) {
  bool found = false;
  search_children(sides, parent_key, [&](const mvcc::Relation& children, auto... wanted) {
    found = children.exists_latest(transaction_, wanted...);
  });
  return found;
}

bool KeySearch::exists(const KeySide& side, const Datum* key) {
  return side.table.relation->exists_latest(transaction_, side.columns, key);
}

std::vector<mvcc::RowId> KeySearch::children(const KeySides& sides, const Datum* parent_key) {
  std::vector<mvcc::RowId> rows;
  const auto keep = [&](mvcc::RowId row) {
    rows.push_back(row);
    return true;
  };
  search_children(sides, parent_key,
                  [&](const mvcc::Relation& relation, auto columns, auto values, auto test) {
                    relation.find_latest(transaction_, columns, values, keep, test);
                  });
  return rows;
}

}  // namespace tine::runtime
