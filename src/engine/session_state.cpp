#include "engine/session_state.hpp"

#include <atomic>

#include "base/error.hpp"
#include "catalog/role.hpp"
#include "engine/commands/cursor.hpp"
#include "engine/ddl/ddl.hpp"
#include "engine/execution/executor.hpp"
#include "engine/services.hpp"
#include "engine/setting_values.hpp"
#include "engine/statement_context.hpp"
#include "observer/freezer.hpp"

namespace tine::engine {
namespace {

std::atomic<uint32_t> last_session_id{0};

void set_transaction_isolation(TransactionBlock& transaction, mvcc::Isolation level) {
  if (level == transaction.rows.isolation()) return;
  if (transaction.rows.has_snapshot() || transaction.has_savepoints()) {
    throw Error(sqlstate::kActiveTransaction,
                "SET TRANSACTION ISOLATION LEVEL must be called before any query");
  }
  transaction.rows.set_isolation(level);
}

void set_transaction_read_only(TransactionBlock& transaction, bool read_only) {
  if (!read_only && transaction.read_only && transaction.rows.has_snapshot()) {
    throw Error(sqlstate::kActiveTransaction,
                "transaction read-write mode must be set before any query");
  }
  transaction.read_only = read_only;
}

}  // namespace

SessionState::SessionState(Services& services, const SessionOptions& options)
    : services(services),
      id(++last_session_id),
      user(options.user),
      role(services.catalogs.latest()->role(options.user).id),
      transaction(services, settings, interrupt, options.acknowledges_later),
      executor(std::make_unique<Executor>(*this)) {
  environment.session = this;
  settings.fix("tine.observer", services.freezer->observer_name());
  derive_from_settings();
}

SessionState::~SessionState() {
  transaction.rollback();
  services.advisory_locks.release_session_locks(transaction.rows);
}

SessionState& SessionState::of(const Environment& environment) {
  if (!environment.session) throw internal_error("a function needs the session, and has none");
  return static_cast<SessionState&>(*environment.session);
}

void SessionState::commit() {
  if (!search_path_.temporary_schema.empty()) [[unlikely]] {
    ResultHandler nobody;
    StatementContext context(*this, nobody);
    ddl::before_commit(context);
  }
  transaction.commit();
}

void SessionState::set_temporary_schema(std::string name) {
  search_path_.temporary_schema = std::move(name);
  derive_from_settings();
}

std::optional<std::string> SessionState::find_setting(std::string_view name) const {
  const std::string key = lower_case(name);
  const bool open = transaction.rows.active();
  if (key == "transaction_isolation")
    return std::string(
        to_string(open ? transaction.rows.isolation() : settings->default_isolation));
  if (key == "transaction_read_only")
    return std::string(switch_text(open ? transaction.read_only : settings->default_read_only));
  if (key == "transaction_deferrable") return "off";
  if (key == "session_authorization") return user;
  if (key == "is_superuser") return std::string(switch_text(catalog().is_superuser(role)));
  if (const std::string* value = settings->find(key)) return *value;
  return std::nullopt;
}

std::string SessionState::show(std::string_view name) const {
  std::optional<std::string> value = find_setting(name);
  return value ? *std::move(value) : settings->get(name);
}

void SessionState::set(std::string_view name, std::optional<std::string_view> value,
                       SessionSettings::Scope scope) {
  const std::string key = lower_case(name);
  if (key == "transaction_isolation") {
    set_transaction_isolation(transaction,
                              value ? parse_isolation(*value) : settings->default_isolation);
  } else if (key == "transaction_read_only") {
    set_transaction_read_only(transaction,
                              value ? parse_switch(*value) : settings->default_read_only);
  } else if (key == "transaction_deferrable") {
    // It spares read-only transactions serialization failures, which they never have here.
    if (value) parse_switch(*value);
  } else if (key == "role" || key == "session_authorization") {
    if (value && *value != "none" && *value != user) throw not_supported("changing the role");
  } else {
    settings.set(name, value, scope);
    apply_settings();
  }
}

void SessionState::derive_from_settings() {
  applied_ = settings.version();
  search_path_.schemas = catalog::SearchPath::parse(settings->search_path, user).schemas;
  const size_t length =
      settings->time_zone.copy(environment.time_zone, sizeof environment.time_zone - 1);
  environment.time_zone[length] = '\0';
  environment.extra_float_digits = static_cast<int8_t>(settings->extra_float_digits);
  transaction.rows.set_lock_timeout(settings->lock_timeout.count());

  std::string context =
      fmt::format("{}\n{}\n{}\n{}\n{}{}{}\n{}\n", role, settings->search_path,
                  search_path_.temporary_schema, settings->time_zone,
                  static_cast<int>(settings->execution), static_cast<int>(settings->compile),
                  settings->extra_float_digits, settings->get("tine.disabled_passes"));
  if (context == plan_context_) return;
  plan_context_ = std::move(context);
  ++plan_context_version_;
}

}  // namespace tine::engine
