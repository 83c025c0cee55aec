#include "execution/statement_host.hpp"

#include <algorithm>
#include <utility>

#include "base/scope_exit.hpp"
#include "binder/change/table_plans.hpp"
#include "catalog/procedure.hpp"
#include "catalog/table.hpp"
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
  return prepare(callee,
                 [&] { return plans_.for_procedure(*catalog().find<catalog::Procedure>(object)); });
}

runtime::Program& StatementHost::prepare(Callee& callee, FunctionRef<PlanPtr()> find_plan) {
  const Plan* plan = callee.plan.get(session_);
  if (!plan) plan = &callee.plan.hold(find_plan(), session_);
  if (plan->modifies && session_.transaction.read_only) throw read_only_violation("CALL");
  for (const TableLock& needed : plan->tables) lock(needed);
  callee.program = &plan->local->program(session_.resources.compiler, catalog());
  callee.statement = statement_;
  return *callee.program;
}

void StatementHost::lock_table(uint32_t object) { lock({object, mvcc::TableLockMode::RowShare}); }

void StatementHost::lock(TableLock needed) {
  session_.transaction.rows.lock_table(needed.table, needed.mode);
  if (session_.transaction.catalog.is_behind()) [[unlikely]]
    require_unchanged(needed);
}

/// The statement is under way, so it cannot be planned again for a table that changed before it
/// got the lock. It fails as in any other conflict, and is retried where that is allowed.
void StatementHost::require_unchanged(TableLock lock) const {
  const catalog::Catalog& base = session_.transaction.catalog.base();
  const catalog::CatalogPtr latest = session_.resources.catalogs.latest();
  const auto* known = base.find<catalog::Table>(lock.table);
  if (!known) return;
  const auto* current = latest->find<catalog::Table>(lock.table);
  const auto is_new = [&](const catalog::Reference& reference) {
    return base.table_of_constraint(reference.key->id) == nullptr;
  };
  const bool writes = lock.mode == mvcc::TableLockMode::RowExclusive;
  if (!current || current->revision != known->revision ||
      (writes && std::ranges::any_of(latest->references_to(*current), is_new))) {
    throw Error(sqlstate::kSerializationFailure,
                "could not serialize access due to a concurrent change of table \"{}\"",
                known->name);
  }
}

void StatementHost::take_key_action(runtime::Execution& outer, const catalog::Reference& key,
                                    const Datum* new_key, runtime::RowFeed& rows) {
  const bool for_update = new_key != nullptr;
  const uint64_t name = key.key->id | uint64_t{for_update} << 32;
  const auto bind = [&](const binder::BindOptions& options) {
    return binder::bind_key_action(key.table->id, key.key->id, for_update, options);
  };
  Callee& callee = callees_[name];
  if (callee.statement != statement_)
    prepare(callee, [&] { return plans_.for_name(fmt::format("key action {}", name), bind); });

  runtime::Execution& execution = outer.nested();
  execution.context.parameters = new_key;
  execution.context.feed = &rows;
  const catalog::ObjectId caller = std::exchange(session_.current_role, key.table->owner);
  const ScopeExit restore([&] { session_.current_role = caller; });
  execution.run(*callee.program);
}

}  // namespace tine::execution
