#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "engine/options.hpp"
#include "execution/collected_result.hpp"
#include "execution/result_handler.hpp"
#include "types/environment.hpp"

namespace tine::engine {

class Cursor;
class Database;
class PreparedStatement;
class SessionState;

using PreparedPtr = std::shared_ptr<PreparedStatement>;

enum class TransactionStatus : uint8_t { Idle, InBlock, Failed };

/// When a statement outside a transaction block commits.
enum class Autocommit : uint8_t {
  AtOnce,  ///< With its own end, so that a conflict can retry it whole.
  AtSync,  ///< At sync(), together with those that follow: the protocol's pipelines.
};

/// One client's connection to a Database. One thread uses it at a time. A failed statement throws
/// Error, after its transaction has been rolled back or marked as failed.
class Session {
 public:
  explicit Session(Database& database, const SessionOptions& options = {});
  /// Rolls back what is open.
  ~Session();

  /// Runs any number of statements, in one transaction unless they say otherwise.
  void execute(std::string_view sql, execution::ResultHandler& handler);
  execution::CollectedResult query(std::string_view sql);

  /// Prepares one statement. Parameters that are not declared, or Unknown, are inferred.
  PreparedPtr prepare(std::string_view sql, std::span<const Type> declared = {});
  static const execution::StatementSignature& signature(const PreparedStatement& statement);
  /// `parameters` have the signature's types.
  void execute(PreparedStatement& statement, Row parameters, execution::ResultHandler& handler,
               Autocommit autocommit = Autocommit::AtOnce);
  /// Yields up to `count` further rows of a cursor whose statement has run, and says how many.
  int64_t fetch(Cursor& cursor, int64_t count, FunctionRef<void(Row)> yield);
  /// Commits what ran with Autocommit::AtSync.
  void sync();

  /// Bulk-loads the rows that `produce` adds: all columns, in the table's order and types.
  void append(std::string_view table, FunctionRef<void(RowSink&)> produce);

  /// With SessionOptions::acknowledges_later: what must be durable before results so far count.
  uint64_t pending_commit() const;
  /// The oldest commit that the latest query missed under tine.max_staleness; 0 if none.
  uint64_t first_missed_commit() const;

  TransactionStatus transaction_status() const;
  /// Throws 25P02 if the transaction has failed, unless `statement` is a way out of it.
  void refuse_in_failed_transaction(const PreparedStatement* statement) const;
  /// Has the effect of a failed statement, for errors that arise outside the session.
  void fail_transaction();
  /// For a ResultHandler that is about to block. If the statement holds back too many versions
  /// meanwhile, this throws 72000 once `wait` has returned.
  void wait_for_client(FunctionRef<void()> wait);

  /// As SET and SHOW, but outside any transaction.
  void set(std::string_view name, std::string_view value);
  std::string show(std::string_view name) const;
  /// Calls `report` for each setting that clients track and that changed since the last call.
  void report_settings(FunctionRef<void(std::string_view name, std::string_view value)> report);

  /// For converting values to and from text.
  const Environment& environment() const;
  /// Stops the running statement when raised; safe from any thread or a signal handler.
  Interrupt& interrupt();

  /// The parts, for the engine's own use.
  SessionState& state() const { return *state_; }

 private:
  std::unique_ptr<SessionState> state_;
};

}  // namespace tine::engine
