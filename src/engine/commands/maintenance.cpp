#include <algorithm>

#include "binder/binder.hpp"
#include "catalog/table.hpp"
#include "engine/commands/handlers.hpp"
#include "engine/persistence.hpp"
#include "engine/services.hpp"
#include "execution/plan_cache.hpp"
#include "execution/statistics.hpp"
#include "observer/freezer.hpp"

namespace tine::engine::commands {
namespace {

struct VacuumOptions {
  bool analyze = false;
  bool freeze = false;
};

VacuumOptions read_vacuum_options(const pg::VacuumStmt& statement) {
  // These tune work that Tine does not have to do.
  constexpr std::string_view kWithoutEffect[] = {
      "full",        "verbose",       "disable_page_skipping",
      "skip_locked", "index_cleanup", "process_toast",
      "truncate",    "parallel"};
  VacuumOptions options{.analyze = !statement.is_vacuumcmd};
  for (const pg::Node* node : PG_LIST(statement, options)) {
    const pg::DefElem& option = *node->def_elem;
    const std::string_view name = option.defname;
    if (name == "analyze") {
      options.analyze = pg::option_boolean(option);
    } else if (name == "freeze") {
      options.freeze = pg::option_boolean(option);
    } else if (std::ranges::find(kWithoutEffect, name) == std::end(kWithoutEffect)) {
      throw Error(sqlstate::kSyntaxError, "unrecognized VACUUM option \"{}\"", name)
          .at(option.location);
    }
  }
  return options;
}

/// A list of columns is only checked: one sample serves them all.
const catalog::Table& named_table(CommandContext& context, const PgQuery__VacuumRelation& name) {
  const catalog::Table& table = binder::resolve_table(*name.relation, context.bind_options());
  for (const std::string& column : pg::strings(PG_LIST(name, va_cols))) {
    if (table.find_column(column)) continue;
    throw Error(sqlstate::kUndefinedColumn, "column \"{}\" of relation \"{}\" does not exist",
                column, table.name);
  }
  return table;
}

/// Those named, or else all; but only those that the session's role owns.
std::vector<catalog::ObjectId> tables_to_maintain(CommandContext& context,
                                                  const pg::VacuumStmt& statement) {
  std::vector<const catalog::Table*> tables;
  for (const pg::Node* node : PG_LIST(statement, rels))
    tables.push_back(&named_table(context, *node->vacuum_relation));
  const bool named = !tables.empty();
  if (!named) tables = context.catalog().all<catalog::Table>();

  std::vector<catalog::ObjectId> owned;
  for (const catalog::Table* table : tables) {
    if (named) context.catalog().require_schema_usage(context.state.role, *table);
    if (context.catalog().acts_as(context.state.role, table->owner)) {
      owned.push_back(table->id);
    } else if (named) {
      context.notice(execution::Severity::Warning,
                     {sqlstate::kWarning, "skipping \"{}\": only its owner can", table->name});
    }
  }
  return owned;
}

}  // namespace

execution::Completion vacuum(CommandContext& context, const pg::VacuumStmt& statement) {
  const VacuumOptions options = read_vacuum_options(statement);
  Services& services = context.state.services;

  if (statement.is_vacuumcmd) {
    context.require_no_block("VACUUM");
    services.transactions.collect_garbage();
  }
  const std::vector<catalog::ObjectId> tables = tables_to_maintain(context, statement);
  for (const catalog::ObjectId id : tables) {
    const auto* table = context.catalog().find<catalog::Table>(id);
    // Before the lock, which would keep it from merging chunks.
    if (table && options.freeze)
      services.freezer->freeze_now(*table->relation, &context.state.interrupt);
    const size_t earlier_locks = context.transaction().table_lock_count();
    if (table) table = context.lock(*table, mvcc::TableLockMode::ShareUpdateExclusive);
    if (table && options.analyze) execution::analyze_table(context.state, *table);
    // On its own it is done with the table, and need not hold it while it waits for the next.
    if (!context.state.transaction.in_block())
      context.transaction().release_table_locks(earlier_locks);
  }
  if (options.analyze) services.plans->evict_users_of(tables);
  return {statement.is_vacuumcmd ? "VACUUM" : "ANALYZE"};
}

execution::Completion checkpoint(CommandContext& context) {
  SessionState& session = context.state;
  if (!context.catalog().is_superuser(session.role))
    throw Error(sqlstate::kInsufficientPrivilege, "must be superuser to do CHECKPOINT");
  if (session.services.persistence) {
    session.services.persistence->checkpoint(session.interrupt);
  } else {
    context.notice(
        execution::Severity::Notice,
        {sqlstate::kSuccessfulCompletion, "this database is in memory only; nothing was written"});
  }
  return {"CHECKPOINT"};
}

}  // namespace tine::engine::commands
