#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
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

  /// `key` in the other side's types; null if they cannot hold it exactly, and so no row has it.
  const Datum* translate(const KeySide& from, const KeySide& to, const Datum* key) {
    const std::span<Datum> result = converted_.allocate_array<Datum>(from.columns.size());
    for (size_t i = 0; i < result.size(); ++i) {
      const Type source = from.column(i).type;
      const Type target = to.column(i).type;
      result[i] = key[i];
      if (source == target) continue;
      try {
        result[i] = convert(source, target, key[i]);
        if (!equal(source.physical(), convert(target, source, result[i]), key[i])) return nullptr;
      } catch (const Error& error) {
        if (!error.state.code().starts_with("22")) throw;
        return nullptr;
      }
    }
    return result.data();
  }

  bool exists(const KeySide& side, const Datum* key) {
    return key != nullptr && side.table.relation->exists_latest(transaction_, side.columns, key);
  }

  void require_parent(const KeySides& sides, const Datum* key) {
    const KeySide& parent = sides.parent;
    const Datum* const parent_key = translate(sides.child, parent, key);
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
    const Datum* child_key = translate(sides.parent, sides.child, event.key);
    if (child_key == nullptr) return;
    if (action != Action::NoAction && action != Action::Restrict) {
      change_children(sides, event, child_key);
      if (action != Action::SetDefault) return;  // The default may be the very key.
    }
    if (action != Action::Restrict && exists(sides.parent, event.key)) return;
    if (!exists(sides.child, child_key)) return;
    throw with_key_detail(
        {sqlstate::kForeignKeyViolation,
         R"(update or delete on table "{}" violates foreign key constraint "{}" on table "{}")",
         sides.parent.table.name, key.name, sides.child.table.name},
        sides.parent, event.key,
        fmt::format(R"(is still referenced from table "{}".)", sides.child.table.name))
        .about(sides.subject());
  }

  void change_children(const KeySides& sides, const Event& event, const Datum* child_key) {
    const catalog::Table& table = sides.child.table;
    std::vector<mvcc::RowId> rows;
    table.relation->find_latest(transaction_, sides.child.columns, child_key, [&](mvcc::RowId row) {
      rows.push_back(row);
      return true;
    });
    if (rows.empty()) return;

    transaction_.next_statement();
    ChildRows feed(transaction_, table, rows);
    host_.take_key_action(execution_, sides.reference, event.replacement, feed);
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
