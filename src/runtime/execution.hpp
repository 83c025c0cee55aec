#pragma once

#include <atomic>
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
struct Reference;
}  // namespace tine::catalog
namespace tine::mvcc {
struct ReadView;
class Transaction;
}  // namespace tine::mvcc

namespace tine::runtime {

class Execution;
class ForeignKeyChecks;
class RowFeed;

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
  /// Runs the plan of a foreign key's action on `rows`, as the owner of their table; see
  /// binder::bind_key_action(). `new_key` is null if the referenced row was deleted. The keys that
  /// the action adds and removes join those that `outer` is enforcing.
  virtual void take_key_action(Execution& outer, const catalog::Reference& key,
                               const Datum* new_key, RowFeed& rows) = 0;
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
  RowFeed* feed = nullptr;
  uint32_t most_threads = 1;  ///< For work that a serial program can share out, such as encoding.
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

  /// By node, if the last run counted.
  std::span<const NodeMorsels> morsels() const { return morsels_; }

  // For generated code and what it calls.

  /// Below the dispatcher's worker_count(). Serial code runs as worker 0.
  Worker& worker(uint32_t index) { return *workers_[index]; }
  uint32_t worker_count() const { return context.dispatcher->worker_count(); }
  /// Thread-safe.
  void count_rows(uint32_t number, uint64_t rows) noexcept;
  void add_time(uint32_t number, uint64_t nanoseconds) noexcept;
  void count_morsel(uint32_t node_of_data) noexcept;
  static size_t context_offset();
  /// Whether a task of a parallel step has thrown, so that the others need wait for nothing.
  bool is_failing() const { return is_failing_.load(); }
  void note_failure() { is_failing_.store(true); }
  /// The transaction in which a scan notes its reads. With several workers there is none, and
  /// whoever runs the program notes them beforehand.
  mvcc::Transaction* reader() const { return worker_count() == 1 ? context.transaction : nullptr; }

  /// For a program that runs in the middle of this one's, with its context but no sink. It leaves
  /// its foreign keys to this one.
  Execution& nested();
  bool is_nested() const { return own_foreign_keys_ == nullptr; }
  ForeignKeyChecks& foreign_keys() { return *foreign_keys_; }

  Context context;   ///< Set it before run(), which leaves it as it was.
  int64_t rows = 0;  ///< The program adds to it: Outcome::rows.
  uint32_t call_depth = 0;
  std::chrono::nanoseconds time_in_parallel{};  ///< Of the present run.
  uintptr_t outermost_call = 0;                 ///< Where on the stack it began.
  Scratch variables;                            ///< The long strings in procedures' variables.

 private:
  explicit Execution(ForeignKeyChecks& outer_keys);

  void finish() noexcept;

  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<uint64_t> counters_;
  std::vector<uint64_t> times_;
  std::vector<NodeMorsels> morsels_;
  std::unique_ptr<ForeignKeyChecks> own_foreign_keys_;
  ForeignKeyChecks* foreign_keys_;
  std::unique_ptr<Execution> nested_;
  std::atomic<bool> is_failing_{false};
};

}  // namespace tine::runtime
