#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/interrupt.hpp"
#include "catalog/catalog.hpp"
#include "catalog/search_path.hpp"
#include "engine/options.hpp"
#include "engine/session_settings.hpp"
#include "engine/transaction_block.hpp"
#include "types/environment.hpp"

namespace tine {
class SessionServices {};
}  // namespace tine

namespace tine::engine {

struct Cursor;
struct Services;
class Executor;
class PreparedStatement;

/// All that a session remembers between statements.
class SessionState : public SessionServices {
 public:
  SessionState(Services& services, const SessionOptions& options);
  ~SessionState();

  /// For a function with Function::needs_session.
  static SessionState& of(const Environment& environment);

  /// The latest version that this session has seen, with its own uncommitted DDL.
  const catalog::Catalog& catalog() const { return *transaction.catalog.catalog(); }
  const catalog::SearchPath& search_path() const { return search_path_; }
  void set_temporary_schema(std::string name);

  /// As SHOW and SET, which also know the transaction's own characteristics.
  std::optional<std::string> find_setting(std::string_view name) const;
  std::string show(std::string_view name) const;
  void set(std::string_view name, std::optional<std::string_view> value,
           SessionSettings::Scope scope);

  void forget_sequence_values() {
    sequence_values.clear();
    last_sequence = catalog::kNoObject;
  }

  /// Commits the transaction, after the ON COMMIT actions of temporary tables.
  void commit();

  /// Brings all that is derived from the settings up to date.
  void apply_settings() {
    if (applied_ != settings.version()) [[unlikely]]
      derive_from_settings();
  }
  /// What binding and planning depend on, apart from the statement and the catalog.
  const std::string& plan_context() const { return plan_context_; }
  /// Changes whenever plan_context() does.
  uint64_t plan_context_version() const { return plan_context_version_; }

  Services& services;
  const uint32_t id;  ///< Unique in the process; clients see it as the back end's process id.
  const std::string user;
  const catalog::ObjectId role;
  /// Whom functions run as: `role`, but a table's owner within a foreign key's action. Plans are
  /// checked and cached for `role` alone.
  catalog::ObjectId current_role = role;
  bool statement_is_transaction = false;  ///< The running statement commits as it ends.
  Interrupt interrupt;
  Environment environment;
  SessionSettings settings;
  TransactionBlock transaction;
  std::unique_ptr<Executor> executor;

  std::map<std::string, std::shared_ptr<PreparedStatement>, std::less<>> prepared;
  std::map<std::string, std::unique_ptr<Cursor>, std::less<>> cursors;
  /// What nextval() last gave, by sequence, and which sequence that was last.
  std::map<catalog::ObjectId, int64_t> sequence_values;
  catalog::ObjectId last_sequence = catalog::kNoObject;
  SessionSettings::Version reported;  ///< What the client has been told of.

 private:
  void derive_from_settings();

  SessionSettings::Version applied_;
  catalog::SearchPath search_path_;
  std::string plan_context_;
  uint64_t plan_context_version_ = 0;
};

}  // namespace tine::engine
