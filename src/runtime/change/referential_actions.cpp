#include <fmt/core.h>

#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/transaction.hpp"
#include "runtime/change/foreign_keys.hpp"
#include "runtime/change/key_search.hpp"
#include "runtime/change/row_feed.hpp"
#include "runtime/execution.hpp"
#include "storage/table.hpp"
#include "types/text_form.hpp"

namespace tine::runtime {
namespace {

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
    const KeySides& sides = sides_of(event.reference);
    if (event.removed)
      handle_removal(sides, event);
    else
      require_parent(sides, event.key);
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

  void require_parent(const KeySides& sides, const Datum* key) {
    if (search_.share_parent(sides, key)) return;
    if (!search_.exists(sides.child, key)) return;  // An action has changed the row again.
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
    if (action != Action::Restrict && search_.exists(sides.parent, event.key)) return;
    if (!search_.has_children(sides, event.key)) return;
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
    const std::vector<mvcc::RowId> rows = search_.children(sides, event.key);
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
  KeySearch search_{transaction_};
};

void ForeignKeyChecks::enforce(Execution& execution) {
  const ScopeExit forget([this] { clear(); });
  Enforcer enforcer(execution);
  // Actions append events, which moves the others.
  for (size_t i = 0; i < events_.size(); ++i) enforcer.handle(Event(events_[i]));
}

}  // namespace tine::runtime
