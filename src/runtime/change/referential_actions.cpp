#include <fmt/core.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <optional>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "catalog/key_conversion.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/transaction.hpp"
#include "runtime/change/foreign_keys.hpp"
#include "runtime/change/row_feed.hpp"
#include "runtime/execution.hpp"
#include "storage/table.hpp"
#include "types/cast.hpp"
#include "types/compare.hpp"
#include "types/text_form.hpp"

namespace tine::runtime {
namespace {

template <class T>
using Few = boost::container::small_vector<T, 4>;

/// One end of a foreign key.
struct KeySide {
  KeySide(const catalog::Table& table, std::span<const uint32_t> positions)
      : table(table), columns(positions.begin(), positions.end()) {}

  const catalog::Column& column(size_t index) const { return table.columns[columns[index]]; }

  const catalog::Table& table;
  std::vector<mvcc::ColumnId> columns;
};

struct KeySides {
  ErrorSubject subject() const {
    return {.table_id = child.table.id, .constraint = reference.key->name};
  }
  /// Whether children with different values in this part of the key may have one parent.
  bool merges_values(size_t part) const {
    return catalog::merges_key_values(child.column(part).type, parent.column(part).type);
  }
  bool have_same_types() const {
    for (size_t part = 0; part < child.columns.size(); ++part) {
      if (child.column(part).type != parent.column(part).type) return false;
    }
    return true;
  }

  catalog::Reference reference;
  KeySide child;
  KeySide parent;
};

/// Adds the detail "Key (a, b)=(1, 2) `complaint`", and its form without the values.
Error with_key_detail(Error error, const KeySide& side, const Datum* key,
                      std::string_view complaint) {
  std::string names;
  std::string values;
  for (size_t i = 0; i < side.columns.size(); ++i) {
    names += (i > 0 ? ", " : "") + side.column(i).name;
    if (i > 0) values += ", ";
    values += text_form_of(side.column(i).type, key[i]);
  }
  return std::move(error)
      .with_detail(fmt::format("Key {}", complaint))
      .with_row_detail(side.table.id, fmt::format("Key ({})=({}) {}", names, values, complaint));
}

/// The rows that an action changes: each one's columns, and then its row id.
class ChildRows final : public RowFeed {
 public:
  ChildRows(const mvcc::Transaction& transaction, const catalog::Table& table,
            std::span<const mvcc::RowId> rows)
      : transaction_(transaction), table_(table), rows_(rows), row_(table.columns.size() + 1) {}

  const Datum* next() override {
    if (rows_.empty()) return nullptr;
    const mvcc::RowId row = rows_.front();
    rows_ = rows_.subspan(1);
    const mvcc::Relation& relation = *table_.relation;
    // It was found in the latest state, which the snapshot may not have reached.
    if (!relation.read(transaction_.view(), row, relation.table().all_columns(), row_.data())) {
      throw Error(sqlstate::kSerializationFailure,
                  "could not serialize access due to concurrent update");
    }
    row_.back() = Datum::of_int(static_cast<int64_t>(row));
    return row_.data();
  }

 private:
  const mvcc::Transaction& transaction_;
  const catalog::Table& table_;
  std::span<const mvcc::RowId> rows_;
  std::vector<Datum> row_;
};

}  // namespace

class ForeignKeyChecks::Enforcer {
 public:
  explicit Enforcer(Execution& execution)
      : execution_(execution),
        transaction_(*execution.context.transaction),
        host_(*execution.context.host) {}

  void handle(const Event& event) {
    const Scratch::Mark mark = converted_.mark();
    const KeySides& sides = sides_of(event.reference);
    if (event.removed)
      handle_removal(sides, event);
    else
      require_parent(sides, event.key);
    converted_.rewind(mark);
  }

 private:
  using Action = catalog::ReferentialAction;

  /// Locks both tables the first time.
  const KeySides& sides_of(catalog::Reference reference) {
    for (const KeySides& known : sides_) {
      if (known.reference.key == reference.key) return known;
    }
    const catalog::ForeignKey& key = *reference.key;
    const catalog::Table& parent =
        key.referenced_table == reference.table->id
            ? *reference.table
            : *host_.catalog().find<catalog::Table>(key.referenced_table);
    host_.lock_table(reference.table->id);
    host_.lock_table(parent.id);
    return sides_.emplace_back(
        KeySides{reference, {*reference.table, key.columns}, {parent, key.referenced_columns}});
  }

  Datum convert(Type from, Type to, const Datum& value) {
    if (value.is_null || is_relabeling(from, to)) return value;
    return cast_value(from, to, CastContext::Assignment, value, converted_, Environment{});
  }

  /// Nothing if `to` cannot hold the value, or else cannot hold it exactly though it must.
  std::optional<Datum> translate(Type from, Type to, const Datum& value, bool exactly) {
    if (from == to) return value;
    try {
      const Datum result = convert(from, to, value);
      if (!exactly || equal(from.physical(), convert(to, from, result), value)) return result;
    } catch (const Error& error) {
      if (!error.state.code().starts_with("22")) throw;
    }
    return std::nullopt;
  }

  std::optional<Datum> parent_value(const KeySides& sides, size_t part, const Datum& value) {
    return translate(sides.child.column(part).type, sides.parent.column(part).type, value,
                     !sides.merges_values(part));
  }

  /// Null if no parent can have that key.
  const Datum* parent_key_of(const KeySides& sides, const Datum* child_key) {
    const std::span<Datum> key = converted_.allocate_array<Datum>(sides.parent.columns.size());
    for (size_t part = 0; part < key.size(); ++part) {
      const std::optional<Datum> value = parent_value(sides, part, child_key[part]);
      if (!value) return nullptr;
      key[part] = *value;
    }
    return key.data();
  }

  /// Calls `search` with what finds the children of a key, unless it can have none. A part that
  /// merges values cannot be looked up, so each row's own value is converted and compared.
  void search_children(const KeySides& sides, const Datum* parent_key, auto search) {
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
      const ScopeExit forget([this, mark = converted_.mark()] { converted_.rewind(mark); });
      return std::ranges::all_of(tested_parts, [&](size_t part) {
        const Datum& own = *row++;
        const auto value = own.is_null ? std::nullopt : parent_value(sides, part, own);
        return value && equal(sides.parent.column(part).type.physical(), *value, parent_key[part]);
      });
    };
    const mvcc::Relation::RowTest test{{tested_columns.data(), tested_columns.size()}, has_key};
    search(*sides.child.table.relation, mvcc::Columns(columns.data(), columns.size()),
           values.data(), tested_parts.empty() ? nullptr : &test);
  }

  bool has_children(const KeySides& sides, const Datum* parent_key) {
    bool found = false;
    search_children(sides, parent_key, [&](const mvcc::Relation& children, auto... wanted) {
      found = children.exists_latest(transaction_, wanted...);
    });
    return found;
  }

  bool exists(const KeySide& side, const Datum* key) {
    return side.table.relation->exists_latest(transaction_, side.columns, key);
  }

  void require_parent(const KeySides& sides, const Datum* key) {
    const KeySide& parent = sides.parent;
    const Datum* const parent_key = parent_key_of(sides, key);
    if (parent_key && parent.table.relation->share_key(transaction_, parent.columns, parent_key))
      return;
    if (!exists(sides.child, key)) return;  // An action has changed the row again.
    throw with_key_detail({sqlstate::kForeignKeyViolation,
                           R"(insert or update on table "{}" violates foreign key constraint "{}")",
                           sides.child.table.name, sides.reference.key->name},
                          sides.child, key,
                          fmt::format(R"(is not present in table "{}".)", sides.parent.table.name))
        .about(sides.subject());
  }

  void handle_removal(const KeySides& sides, const Event& event) {
    const catalog::ForeignKey& key = *sides.reference.key;
    const Action action = event.replacement ? key.on_update : key.on_delete;
    if (action != Action::NoAction && action != Action::Restrict) {
      if (!change_children(sides, event)) return;
      // The default may be the very key, and so may a new key once it has the child's type.
      const bool may_keep_key =
          action == Action::SetDefault ||
          (action == Action::Cascade && event.replacement && !sides.have_same_types());
      if (!may_keep_key) return;
    }
    if (action != Action::Restrict && exists(sides.parent, event.key)) return;
    if (!has_children(sides, event.key)) return;
    throw with_key_detail(
        {sqlstate::kForeignKeyViolation,
         R"(update or delete on table "{}" violates foreign key constraint "{}" on table "{}")",
         sides.parent.table.name, key.name, sides.child.table.name},
        sides.parent, event.key,
        fmt::format(R"(is still referenced from table "{}".)", sides.child.table.name))
        .about(sides.subject());
  }

  /// Returns whether there were any.
  bool change_children(const KeySides& sides, const Event& event) {
    const catalog::Table& table = sides.child.table;
    std::vector<mvcc::RowId> rows;
    const auto keep = [&](mvcc::RowId row) {
      rows.push_back(row);
      return true;
    };
    search_children(sides, event.key,
                    [&](const mvcc::Relation& children, auto columns, auto values, auto test) {
                      children.find_latest(transaction_, columns, values, keep, test);
                    });
    if (rows.empty()) return false;

    transaction_.next_statement();
    ChildRows feed(transaction_, table, rows);
    host_.take_key_action(execution_, sides.reference, event.replacement, feed);
    return true;
  }

  Execution& execution_;
  mvcc::Transaction& transaction_;
  Host& host_;
  std::vector<KeySides> sides_;
  Scratch converted_;
};

void ForeignKeyChecks::enforce(Execution& execution) {
  const ScopeExit forget([this] { clear(); });
  Enforcer enforcer(execution);
  // Actions append events, which moves the others.
  for (size_t i = 0; i < events_.size(); ++i) enforcer.handle(Event(events_[i]));
}

}  // namespace tine::runtime
