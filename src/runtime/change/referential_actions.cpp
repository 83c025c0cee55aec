#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "catalog/identifier.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/transaction.hpp"
#include "runtime/change/foreign_keys.hpp"
#include "runtime/execution.hpp"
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

}  // namespace

class ForeignKeyChecks::Enforcer {
 public:
  Enforcer(ForeignKeyChecks& checks, const catalog::Catalog& catalog,
           mvcc::Transaction& transaction, Host* host)
      : checks_(checks), catalog_(catalog), transaction_(transaction), host_(host) {}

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
    const catalog::Table& parent = key.referenced_table == reference.table->id
                                       ? *reference.table
                                       : *catalog_.find<catalog::Table>(key.referenced_table);
    for (const catalog::Table* table : {reference.table, &parent}) {
      if (host_ != nullptr)
        host_->lock_table(table->id);
      else
        transaction_.lock_shared(table->id);
    }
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
    if (exists(sides.parent, translate(sides.child, sides.parent, key))) return;
    if (!exists(sides.child, key)) return;  // An action has changed the row again.
    throw with_key_detail({sqlstate::kForeignKeyViolation,
                           R"(insert or update on table "{}" violates foreign key constraint "{}")",
                           sides.child.table.name, sides.reference.key->name},
                          sides.child, key,
                          fmt::format(R"(is not present in table "{}".)", sides.parent.table.name));
  }

  void handle_removal(const KeySides& sides, const Event& event) {
    const catalog::ForeignKey& key = *sides.reference.key;
    const Action action = event.replacement ? key.on_update : key.on_delete;
    const Datum* child_key = translate(sides.parent, sides.child, event.key);
    if (child_key == nullptr) return;
    if (action != Action::NoAction && action != Action::Restrict) {
      change_children(sides, event, action, child_key);
      if (action != Action::SetDefault) return;  // The default may be the very key.
    }
    if (action != Action::Restrict && exists(sides.parent, event.key)) return;
    if (!exists(sides.child, child_key)) return;
    throw with_key_detail(
        {sqlstate::kForeignKeyViolation,
         R"(update or delete on table "{}" violates foreign key constraint "{}" on table "{}")",
         sides.parent.table.name, key.name, sides.child.table.name},
        sides.parent, event.key,
        fmt::format(R"(is still referenced from table "{}".)", sides.child.table.name));
  }

  void change_children(const KeySides& sides, const Event& event, Action action,
                       const Datum* child_key) {
    const catalog::Table& table = sides.child.table;
    std::vector<mvcc::RowId> rows;
    table.relation->find_latest(transaction_, sides.child.columns, child_key, [&](mvcc::RowId row) {
      rows.push_back(row);
      return true;
    });
    if (rows.empty()) return;

    transaction_.next_statement();
    const std::vector<catalog::Reference> references = catalog_.references_to(table);
    for (const mvcc::RowId row : rows) {
      if (action == Action::Cascade && event.replacement == nullptr) {
        checks_.remove(transaction_, table, references, row);
        continue;
      }
      std::vector<Value> values;
      std::vector<Datum> datums;
      for (size_t i = 0; i < sides.child.columns.size(); ++i)
        datums.push_back(values.emplace_back(new_value(sides, event, action, i)).datum());
      if (checks_.update(transaction_, table, references, row, sides.child.columns, datums.data()))
        apply_checks(sides.child, checks_.new_row_);
    }
  }

  Value new_value(const KeySides& sides, const Event& event, Action action, size_t index) {
    const catalog::Column& column = sides.child.column(index);
    if (action == Action::Cascade) {
      const Type source = sides.parent.column(index).type;
      return {column.type, convert(source, column.type, event.replacement[index])};
    }
    if (action == Action::SetNull || column.default_sql.empty()) return Value::null(column.type);
    const std::string select =
        fmt::format("select cast(({}) as {})", column.default_sql, to_string(column.type));
    return host_->evaluate(sides.child.table.owner, select, {}).at(0);
  }

  /// Those CHECK constraints that name a column of `changed`.
  void apply_checks(const KeySide& changed, std::span<const Datum> row) {
    const catalog::Table& table = changed.table;
    for (const catalog::Check& check : table.checks) {
      if (std::ranges::find_first_of(check.columns, changed.columns) == check.columns.end())
        continue;
      std::vector<Value> values;
      std::string list;
      for (const uint32_t position : check.columns) {
        const catalog::Column& column = table.columns[position];
        values.emplace_back(column.type, row[position]);
        list += fmt::format("{}${} as {}", list.empty() ? "" : ", ", values.size(),
                            catalog::quote_identifier(column.name));
      }
      const std::string select = fmt::format("select ({}) from (select {}) r", check.sql, list);
      if (host_->evaluate(table.owner, select, values).at(0) != Value::boolean(false)) continue;
      throw Error(sqlstate::kCheckViolation,
                  R"(new row for relation "{}" violates check constraint "{}")", table.name,
                  check.name);
    }
  }

  ForeignKeyChecks& checks_;
  const catalog::Catalog& catalog_;
  mvcc::Transaction& transaction_;
  Host* host_;
  std::vector<KeySides> sides_;
  Scratch converted_;
};

void ForeignKeyChecks::enforce(const catalog::Catalog& catalog, mvcc::Transaction& transaction,
                               Host* host) {
  const ScopeExit forget([this] { clear(); });
  Enforcer enforcer(*this, catalog, transaction, host);
  // Actions append events, which moves the others.
  for (size_t i = 0; i < events_.size(); ++i) enforcer.handle(Event(events_[i]));
}

}  // namespace tine::runtime
