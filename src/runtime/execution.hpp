#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "base/interrupt.hpp"
#include "memory/scratch.hpp"
#include "runtime/dispatcher.hpp"
#include "runtime/program.hpp"
#include "runtime/worker.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/value.hpp"

namespace tine::catalog {
class Catalog;
}
namespace tine::mvcc {
struct ReadView;
class Transaction;
}  // namespace tine::mvcc

namespace tine::runtime {

class ForeignKeyChecks;

/// What a statement needs from the engine. Only statements that write or call ask for it.
class Host {
 public:
  virtual ~Host() = default;

  /// The version that the running program was compiled for.
  virtual const catalog::Catalog& catalog() = 0;
  /// The compiled body of a procedure in that version, with its tables locked. Asked at every
  /// call, so it should be quick; the program must live until the statement ends.
  virtual Program& procedure(uint32_t object) = 0;
  /// Locks a table that a foreign key leads to, as a statement that named it would.
  virtual void lock_table(uint32_t object) = 0;
  /// The one row of a SELECT without tables, run on another Execution: the defaults and checks of
  /// a row that a foreign key's action changes. It runs as `role`, the owner of that row's table.
  virtual std::vector<Value> evaluate(uint32_t role, std::string_view select,
                                      std::span<const Value> values) = 0;
};

/// All that one run of a program is given. Generated code reads the members in place.
struct Context {
  const mvcc::ReadView* view = nullptr;  ///< With a transaction, its own, which procedures advance.
  mvcc::Transaction* transaction = nullptr;  ///< Null in a snapshot process.
  const Datum* parameters = nullptr;
  const Environment* environment = nullptr;
  const Interrupt* interrupt = nullptr;
  RowSink* sink = nullptr;  ///< Null drops the rows.
  Dispatcher* dispatcher = &inline_dispatcher();
  Host* host = nullptr;
};

struct Outcome {
  int64_t rows = 0;          ///< Returned or, by a statement that writes, affected.
  bool rolled_back = false;  ///< A procedure said `rollback`: undo the statement.
};

/// Runs programs, one at a time. Keep it: a short statement then allocates nothing.
class Execution {
 public:
  Execution();
  Execution(const Execution&) = delete;
  Execution& operator=(const Execution&) = delete;
  ~Execution();

  /// Throws the statement's Error, after which the caller rolls its changes back.
  Outcome run(ProgramHandle program);
  /// Also counts the run towards optimisation.
  Outcome run(Program& program) {
    program.note_run();
    return run(program.handle());
  }

  /// The rows that each operator produced in the last run, by Operator::number, if it counted.
  std::span<const uint64_t> counters() const { return counters_; }

  /// The time that each took, in nanoseconds, as far as it can be told from its pipeline's.
  std::span<const uint64_t> times() const { return times_; }

  // For generated code and what it calls.

  /// Below the dispatcher's worker_count(). Serial code runs as worker 0.
  Worker& worker(uint32_t index) { return *workers_[index]; }
  uint32_t worker_count() const { return context.dispatcher->worker_count(); }
  /// Thread-safe.
  void count_rows(uint32_t number, uint64_t rows) noexcept;
  void add_time(uint32_t number, uint64_t nanoseconds) noexcept;
  static size_t context_offset();
  ForeignKeyChecks& foreign_keys() { return *foreign_keys_; }

  Context context;   ///< Set it before run(), which leaves it as it was.
  int64_t rows = 0;  ///< The program adds to it: Outcome::rows.
  uint32_t call_depth = 0;
  uintptr_t outermost_call = 0;  ///< Where on the stack it began.
  Scratch variables;             ///< The long strings in procedures' variables.

 private:
  void finish() noexcept;

  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<uint64_t> counters_;
  std::vector<uint64_t> times_;
  std::unique_ptr<ForeignKeyChecks> foreign_keys_;
};

}  // namespace tine::runtime
