#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "base/interrupt.hpp"
#include "catalog/catalog.hpp"
#include "catalog/search_path.hpp"
#include "execution/preferences.hpp"
#include "execution/resources.hpp"
#include "execution/transaction_block.hpp"
#include "types/environment.hpp"

namespace tine::execution {

class Executor;

/// What running a statement needs to know of its session: who runs it, under which settings, and
/// in which transaction. The engine's session is one of these.
class SessionContext {
 public:
  SessionContext(const SessionContext&) = delete;
  SessionContext& operator=(const SessionContext&) = delete;

  /// The latest version that this session has seen, with its own uncommitted DDL.
  const catalog::Catalog& catalog() const { return *transaction.catalog.catalog(); }
  const catalog::SearchPath& search_path() const { return search_path_; }
  void set_temporary_schema(std::string name);

  /// Commits the transaction, after the ON COMMIT actions of temporary tables.
  void commit() {
    if (!search_path_.temporary_schema.empty()) [[unlikely]]
      finish_temporary_tables();
    transaction.commit();
  }

  /// Brings all that is derived from the preferences up to date.
  void apply_preferences() {
    if (applied_ != preferences.version()) [[unlikely]]
      derive_from_preferences();
  }
  /// What binding and planning depend on, apart from the statement and the catalog.
  const std::string& plan_context() const { return plan_context_; }
  /// Changes whenever plan_context() does.
  uint64_t plan_context_version() const { return plan_context_version_; }

  const Resources resources;
  const uint32_t id;  ///< Unique in the process; clients see it as the back end's process id.
  const std::string user;
  const catalog::ObjectId role;
  /// Whom functions run as: `role`, but a table's owner within a foreign key's action.
  catalog::ObjectId current_role = role;
  const PreferenceHistory& preferences;
  Interrupt interrupt;
  Environment environment;
  TransactionBlock transaction;
  const std::unique_ptr<Executor> executor;

 protected:
  /// `preferences` must outlive it.
  SessionContext(const Resources& resources, std::string user, PreferenceHistory& preferences,
                 bool acknowledges_later);
  ~SessionContext();

 private:
  virtual void finish_temporary_tables() = 0;
  void derive_from_preferences();

  PreferenceHistory::Version applied_;
  catalog::SearchPath search_path_;
  std::string plan_context_;
  uint64_t plan_context_version_ = 0;
};

}  // namespace tine::execution
