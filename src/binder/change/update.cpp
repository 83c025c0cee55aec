#include <algorithm>
#include <utility>

#include "binder/change/modifications.hpp"
#include "binder/change/targets.hpp"
#include "binder/query/from.hpp"
#include "binder/query/projection.hpp"
#include "binder/query/relations.hpp"

namespace tine::binder {
namespace {

using Action = algebra::ObjectUse::Action;

/// The rows that an UPDATE or DELETE acts on. The table is the scope's first range.
struct ChosenRows {
  const catalog::Table& table;
  OperatorPtr plan;
  Column row_id;
  Columns columns;
};

ChosenRows choose_rows(Scope& scope, const pg::RangeVar& name, Action action, pg::List from,
                       const pg::Node* where) {
  Context& context = scope.context;
  const catalog::Table& table = bind_target(context, name, action);
  FromItem target = scan_table(context, table, name.alias);
  scope.ranges = std::move(target.ranges);
  const Range& range = scope.ranges.front();
  ChosenRows rows{table, std::move(target.plan), row_id_of(context, *range.scans.front().scan),
                  columns_of(range.fields)};
  bind_from(scope, from, rows.plan);
  bind_where(scope, where, rows.plan);
  return rows;
}

/// A check that held for the old row holds for the new one, unless it reads what changes.
bool may_fail(const catalog::Check& check, const algebra::Update& update) {
  return !check.validated || check.columns.empty() ||
         std::ranges::any_of(update.values, [&](const algebra::TableColumn& value) {
           return std::ranges::count(check.columns, value.position) > 0;
         });
}

}  // namespace

BoundQuery bind_update(Scope& scope, const pg::UpdateStmt& statement) {
  Context& context = scope.context;
  ChosenRows rows = choose_rows(scope, *statement.relation, Action::Update,
                                PG_LIST(statement, from_clause), statement.where_clause);
  const auto assignments = bind_assignments(scope, rows.table, PG_LIST(statement, target_list));

  auto update = algebra::make<algebra::Update>();
  update->table = &rows.table;
  update->row_id = rows.row_id;
  std::vector<Definition> values = std::exchange(scope.precomputed, {});
  Fields& new_row = scope.ranges.front().fields;
  for (const algebra::Assignment& assignment : assignments) {
    new_row[assignment.position].value = context.define(values, assignment.value);
    update->values.push_back({assignment.position, values.back().column});
  }
  add_map(rows.plan, std::move(values));
  update->inputs.push_back(std::move(rows.plan));

  const Columns new_columns = columns_of(new_row);
  {
    const Override unnoticed(context.named_columns, {});
    for (const catalog::Check& check : rows.table.checks) {
      if (!may_fail(check, *update)) continue;
      update->checks.push_back(
          {check.name, bind_check(context, rows.table, check.sql, new_columns)});
    }
  }
  BoundQuery result = bind_returning(scope, std::move(update), PG_LIST(statement, returning_list));
  note_target_reads(context, rows.table, rows.columns);
  note_target_reads(context, rows.table, new_columns);
  return result;
}

BoundQuery bind_delete(Scope& scope, const pg::DeleteStmt& statement) {
  ChosenRows rows = choose_rows(scope, *statement.relation, Action::Delete,
                                PG_LIST(statement, using_clause), statement.where_clause);
  auto removal = algebra::make<algebra::Delete>(std::move(rows.plan));
  removal->table = &rows.table;
  removal->row_id = rows.row_id;
  BoundQuery result = bind_returning(scope, std::move(removal), PG_LIST(statement, returning_list));
  note_target_reads(scope.context, rows.table, rows.columns);
  return result;
}

}  // namespace tine::binder
