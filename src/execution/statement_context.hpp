#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "execution/result_handler.hpp"
#include "execution/session_context.hpp"
#include "runtime/change/row_feed.hpp"

namespace tine::algebra {
struct Statement;
}

namespace tine::binder {
struct BindOptions;
}

namespace tine::execution {

struct RunOptions {
  /// If given, the plan is kept under it, and takes no parameters; see PlanSource::for_name().
  std::string_view name;
  /// For the plan's FeedScan. Its rows come only once, so the statement is never started over.
  runtime::RowFeed* feed = nullptr;
  /// See every commit, whatever the transaction's snapshot: for rewriting or checking tables that
  /// are locked against writers.
  bool reads_latest = false;
};

/// What a utility statement (DDL, COPY, EXPLAIN, ...) works with. A transaction is open, and the
/// session rolls back whatever a statement that throws has done.
class StatementContext {
 public:
  StatementContext(SessionContext& session, ResultHandler& handler,
                   std::span<const Type> parameter_types = {}, Row parameters = {})
      : session(session),
        handler(handler),
        parameter_types(parameter_types),
        parameters(parameters) {}

  /// Replaced by every change and by lock(); earlier versions live until the statement ends.
  const catalog::Catalog& catalog() const { return session.catalog(); }
  catalog::CatalogTransaction& catalog_changes() const { return session.transaction.catalog; }
  mvcc::Transaction& transaction() const { return session.transaction.rows; }
  /// For the current catalog, search path and parameters.
  binder::BindOptions bind_options() const;

  /// Locks a table until the transaction ends. Returns null if `table` was dropped or replaced
  /// meanwhile by one of that name; else its current version, which may differ from `table`.
  const catalog::Table* lock(const catalog::Table& table, mvcc::TableLockMode mode,
                             mvcc::WaitPolicy policy = mvcc::WaitPolicy::Wait);
  /// Calls `find` and locks what it returns, again until that holds. `find` may give null.
  const catalog::Table* find_and_lock(FunctionRef<const catalog::Table*()> find,
                                      mvcc::TableLockMode mode);
  /// For changing the table: also takes lock_definition(). With no `mode` it takes only that.
  const catalog::Table* find_and_lock_definition(FunctionRef<const catalog::Table*()> find,
                                                 std::optional<mvcc::TableLockMode> mode);
  /// Makes transactions that change one object take turns, and holds back none of its users.
  void lock_definition(catalog::ObjectId object);

  /// Starts a statement for direct access to rows; take the locks first. It sees all earlier
  /// writes.
  mvcc::ReadView begin_statement() const { return transaction().begin_statement(); }

  /// Throws 25006 in a read-only transaction.
  void require_writable(std::string_view command) const;
  /// Throws 25P01 outside a transaction block.
  void require_block(std::string_view command) const;
  /// Throws 25001 inside a transaction block.
  void require_no_block(std::string_view command) const;

  /// Honours client_min_messages.
  void notice(Severity severity, const Error& notice) const;

  /// Plans, compiles and runs a statement in this transaction, with this statement's parameters,
  /// and returns the number of rows that it produced or changed. `bind` is called with the
  /// current catalog, and again if that has changed by the time that the tables are locked.
  using Bind = FunctionRef<algebra::Statement(const binder::BindOptions&)>;
  int64_t run(Bind bind, ResultHandler& result, const RunOptions& options = {});

  SessionContext& session;
  ResultHandler& handler;
  const std::span<const Type> parameter_types;
  const Row parameters;

 private:
  void take_lock(uint64_t id, mvcc::TableLockMode mode, mvcc::WaitPolicy policy);
  void keep_catalog();

  std::vector<catalog::CatalogPtr> earlier_catalogs_;
};

}  // namespace tine::execution
