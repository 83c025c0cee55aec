#include "engine/session_state.hpp"

#include "base/error.hpp"
#include "catalog/role.hpp"
#include "ddl/ddl.hpp"
#include "engine/services.hpp"
#include "engine/setting_values.hpp"
#include "execution/executor.hpp"
#include "execution/statement_context.hpp"
#include "observer/freezer.hpp"
#include "types/ascii.hpp"

namespace tine::engine {
namespace {

void set_transaction_isolation(execution::TransactionBlock& transaction, mvcc::Isolation level) {
  if (level == transaction.rows.isolation()) return;
  if (transaction.rows.has_snapshot() || transaction.has_savepoints()) {
    throw Error(sqlstate::kActiveTransaction,
                "SET TRANSACTION ISOLATION LEVEL must be called before any query");
  }
  transaction.rows.set_isolation(level);
}

void set_transaction_read_only(execution::TransactionBlock& transaction, bool read_only) {
  if (!read_only && transaction.read_only && transaction.has_savepoints()) {
    throw Error(sqlstate::kActiveTransaction,
                "cannot set transaction read-write mode inside a read-only transaction");
  }
  if (!read_only && transaction.read_only && transaction.rows.has_snapshot()) {
    throw Error(sqlstate::kActiveTransaction,
                "transaction read-write mode must be set before any query");
  }
  transaction.read_only = read_only;
}

void set_transaction_deferrable(execution::TransactionBlock& transaction, bool deferrable) {
  if (transaction.rows.has_snapshot() || transaction.has_savepoints()) {
    throw Error(sqlstate::kActiveTransaction,
                "SET TRANSACTION [NOT] DEFERRABLE must be called before any query");
  }
  transaction.deferrable = deferrable;
}

}  // namespace

SessionState::SessionState(Services& services, const SessionOptions& options)
    : SessionAccess(services.resources(), options.user, settings, options.acknowledges_later,
                    services.advisory_locks, *services.exports),
      services(services) {
  settings.fix("tine.observer", services.freezer->observer_name());
}

SessionState::~SessionState() { transaction.rollback(); }

void SessionState::finish_temporary_tables() {
  execution::ResultHandler nobody;
  execution::StatementContext context(*this, nobody);
  ddl::before_commit(context);
}

std::optional<std::string> SessionState::find_setting(std::string_view name) const {
  const std::string key = ascii::lowered(name);
  const bool open = transaction.rows.active();
  if (key == "transaction_isolation")
    return std::string(
        to_string(open ? transaction.rows.isolation() : settings->default_isolation));
  if (key == "transaction_read_only")
    return std::string(switch_text(open ? transaction.read_only : settings->default_read_only));
  if (key == "transaction_deferrable")
    return std::string(switch_text(open ? transaction.deferrable : settings->default_deferrable));
  if (key == "session_authorization") return user;
  if (key == "is_superuser") return std::string(switch_text(catalog().is_superuser(role)));
  if (const std::string* value = settings->find(key)) return *value;
  if (settings.has_been_set(key)) return "";
  return std::nullopt;
}

std::string SessionState::show(std::string_view name) const {
  std::optional<std::string> value = find_setting(name);
  return value ? *std::move(value) : settings->get(name);
}

void SessionState::set(std::string_view name, std::optional<std::string_view> value,
                       execution::SettingScope scope) {
  const std::string key = ascii::lowered(name);
  if (key == "transaction_isolation") {
    set_transaction_isolation(transaction,
                              value ? parse_isolation(*value) : settings->default_isolation);
  } else if (key == "transaction_read_only") {
    set_transaction_read_only(transaction,
                              value ? parse_switch(*value) : settings->default_read_only);
  } else if (key == "transaction_deferrable") {
    set_transaction_deferrable(transaction,
                               value ? parse_switch(*value) : settings->default_deferrable);
  } else if (key == "role" || key == "session_authorization") {
    if (value && *value != "none" && *value != user) throw not_supported("changing the role");
  } else {
    settings.set(name, value, scope);
    apply_preferences();
  }
}

void SessionState::for_each_setting(
    FunctionRef<void(const system::SettingDescription&)> visit) const {
  for (const SettingDefinition& each : setting_definitions())
    visit({each.name, each.initial, each.description, each.apply == nullptr});
}

}  // namespace tine::engine
