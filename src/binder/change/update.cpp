#include <utility>

#include "binder/change/modifications.hpp"
#include "binder/change/targets.hpp"
#include "binder/change/write.hpp"
#include "binder/query/from.hpp"
#include "binder/query/projection.hpp"
#include "binder/query/relations.hpp"

namespace tine::binder {
namespace {

using Action = algebra::ObjectUse::Action;

/// The table becomes the scope's first range.
ChosenRows choose_rows(Scope& scope, const pg::RangeVar& name, Action action, pg::List from,
                       const pg::Node* where) {
  Context& context = scope.context;
  const catalog::Table& table = bind_target(context, name, action);
  FromItem target = scan_table(context, table, name.alias);
  scope.ranges = std::move(target.ranges);
  const Range& range = scope.ranges.front();
  ChosenRows rows{table, std::move(target.plan), row_id_of(context, *range.scans.front().scan),
                  scanned_row(range)};
  bind_from(scope, from, rows.plan);
  bind_where(scope, where, rows.plan);
  return rows;
}

}  // namespace

BoundQuery bind_update(Scope& scope, const pg::UpdateStmt& statement) {
  Context& context = scope.context;
  ChosenRows rows = choose_rows(scope, *statement.relation, Action::Update,
                                PG_LIST(statement, from_clause), statement.where_clause);
  const auto assignments = bind_assignments(scope, rows.table, PG_LIST(statement, target_list));

  add_map(rows.plan, std::exchange(scope.precomputed, {}));
  const Columns old_columns = rows.columns;
  OperatorPtr update = make_update(context, rows, assignments);
  scope.ranges.front().fields = table_range(rows.table, nullptr, rows.columns).fields;

  BoundQuery result = bind_returning(scope, std::move(update), PG_LIST(statement, returning_list));
  note_target_reads(context, rows.table, rows.columns);
  note_target_reads(context, rows.table, old_columns);
  return result;
}

BoundQuery bind_delete(Scope& scope, const pg::DeleteStmt& statement) {
  ChosenRows rows = choose_rows(scope, *statement.relation, Action::Delete,
                                PG_LIST(statement, using_clause), statement.where_clause);
  BoundQuery result = bind_returning(scope, make_delete(rows), PG_LIST(statement, returning_list));
  note_target_reads(scope.context, rows.table, rows.columns);
  return result;
}

}  // namespace tine::binder
