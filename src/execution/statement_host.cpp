#include "execution/statement_host.hpp"

#include <utility>

#include "base/scope_exit.hpp"
#include "catalog/procedure.hpp"
#include "catalog/table.hpp"
#include "execution/collected_result.hpp"
#include "execution/executor.hpp"
#include "execution/session_context.hpp"

namespace tine::execution {

void StatementHost::begin_statement() {
  ++statement_;
  if (catalog_version_ != catalog().version()) [[unlikely]] {
    catalog_version_ = catalog().version();
    for (auto callee = callees_.begin(); callee != callees_.end();)
      callee = callee->second.plan.get(session_) ? std::next(callee) : callees_.erase(callee);
  }
}

const catalog::Catalog& StatementHost::catalog() { return session_.catalog(); }

runtime::Program& StatementHost::procedure(uint32_t object) {
  Callee& callee = callees_[object];
  if (callee.statement == statement_) return *callee.program;

  const Plan* plan = callee.plan.get(session_);
  if (!plan) {
    const auto& procedure = *catalog().find<catalog::Procedure>(object);
    plan = &callee.plan.hold(plans_.for_procedure(procedure), session_);
  }
  if (plan->modifies && session_.transaction.read_only) throw read_only_violation("CALL");
  for (const TableLock& needed : plan->tables) lock(needed);
  callee.program = &plan->local->program(session_.resources.compiler, catalog());
  callee.statement = statement_;
  return *callee.program;
}

void StatementHost::lock_table(uint32_t object) {
  lock({object, mvcc::TableLockMode::RowExclusive});
}

void StatementHost::lock(TableLock needed) {
  session_.transaction.rows.lock_table(needed.table, needed.mode);
  if (session_.transaction.catalog.is_behind()) [[unlikely]]
    require_unchanged(needed.table);
}

/// The statement is under way, so it cannot be planned again for a table that changed before it
/// got the lock. It fails as in any other conflict, and is retried where that is allowed.
void StatementHost::require_unchanged(catalog::ObjectId table) const {
  const catalog::Catalog& base = session_.transaction.catalog.base();
  const catalog::CatalogPtr latest = session_.resources.catalogs.latest();
  const auto* known = base.find<catalog::Table>(table);
  if (!known) return;
  if (latest->find(table) != known ||
      latest->references_to(*known).size() != base.references_to(*known).size()) {
    throw Error(sqlstate::kSerializationFailure,
                "could not serialize access due to a concurrent change of table \"{}\"",
                known->name);
  }
}

std::vector<Value> StatementHost::evaluate(uint32_t role, std::string_view select,
                                           std::span<const Value> values) {
  std::vector<Type> types;
  std::vector<Datum> parameters;
  for (const Value& value : values) {
    types.push_back(value.type());
    parameters.push_back(value.datum());
  }
  // The session's own source holds the running statement's literals.
  const PlanPtr plan = PlanSource(session_).for_prepared(select, types);
  CollectedResult result;
  result.begin_rows(plan->signature.columns);
  runtime::Execution execution;
  execution.context = {.view = &session_.transaction.rows.view(),
                       .transaction = &session_.transaction.rows,
                       .parameters = parameters.data(),
                       .environment = &session_.environment,
                       .interrupt = &session_.interrupt,
                       .sink = &result};
  const catalog::ObjectId caller = std::exchange(session_.current_role, role);
  const ScopeExit restore([&] { session_.current_role = caller; });
  execution.run(plan->local->program(session_.resources.compiler, catalog()));
  return std::move(result.rows.at(0));
}

}  // namespace tine::execution
