#include "execution/statement_context.hpp"

#include "binder/binder.hpp"
#include "catalog/table.hpp"
#include "execution/executor.hpp"
#include "execution/plan.hpp"

namespace tine::execution {

binder::BindOptions StatementContext::bind_options() const {
  return {.catalog = catalog(),
          .path = session.search_path(),
          .parameter_types = parameter_types,
          .allow_parameters = false};
}

const catalog::Table* StatementContext::lock(const catalog::Table& table, mvcc::TableLockMode mode,
                                             mvcc::WaitPolicy policy) {
  const catalog::ObjectId id = table.id;
  take_lock(id, mode, policy);
  return catalog().find<catalog::Table>(id);
}

const catalog::Table* StatementContext::find_and_lock(FunctionRef<const catalog::Table*()> find,
                                                      mvcc::TableLockMode mode) {
  while (true) {
    const catalog::Table* found = find();
    if (!found) return nullptr;
    const catalog::Table* locked = lock(*found, mode);
    if (locked && locked == find()) return locked;
  }
}

const catalog::Table* StatementContext::find_and_lock_definition(
    FunctionRef<const catalog::Table*()> find, std::optional<mvcc::TableLockMode> mode) {
  while (true) {
    // In this order, so that no GRANT has to wait for a statement that is waiting for readers.
    const catalog::Table* found = mode ? find_and_lock(find, *mode) : find();
    if (!found) return nullptr;
    lock_definition(found->id);
    const catalog::Table* current = find();
    if (current && current->id == found->id) return current;
  }
}

void StatementContext::lock_definition(catalog::ObjectId object) {
  take_lock(~uint64_t{object}, mvcc::TableLockMode::AccessExclusive, mvcc::WaitPolicy::Wait);
}

void StatementContext::take_lock(uint64_t id, mvcc::TableLockMode mode, mvcc::WaitPolicy policy) {
  transaction().lock_table(id, mode, policy);
  keep_catalog();
  catalog_changes().refresh();
}

void StatementContext::keep_catalog() {
  const catalog::CatalogPtr& current = catalog_changes().catalog();
  if (earlier_catalogs_.empty() || earlier_catalogs_.back() != current)
    earlier_catalogs_.push_back(current);
}

void StatementContext::require_writable(std::string_view command) const {
  if (session.transaction.read_only) throw read_only_violation(command);
}

void StatementContext::require_block(std::string_view command) const {
  if (session.transaction.in_block()) return;
  throw Error(sqlstate::kNoActiveTransaction, "{} can only be used in transaction blocks", command);
}

void StatementContext::require_no_block(std::string_view command) const {
  if (session.transaction.in_block())
    throw Error(sqlstate::kActiveTransaction, "{} cannot run inside a transaction block", command);
}

void StatementContext::notice(Severity severity, const Error& notice) const {
  if (severity == Severity::Notice ? session.preferences->send_notices
                                   : session.preferences->send_warnings)
    handler.notice(severity, notice);
}

int64_t StatementContext::run(Bind bind, ResultHandler& result, const RunOptions& options) {
  PlanPtr plan;
  const auto resolve = [&] {
    keep_catalog();
    plan = options.name.empty() ? make_plan(session, bind, {.parameter_types = parameter_types})
                                : session.executor->plans.for_name(options.name, bind);
    return Invocation{plan.get(), parameters, options.feed, options.reads_latest};
  };
  return session.executor->execute(resolve, result, Ending::LeaveOpen).rows;
}

}  // namespace tine::execution
