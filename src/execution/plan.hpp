#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

#include "algebra/statement.hpp"
#include "base/function_ref.hpp"
#include "catalog/catalog.hpp"
#include "catalog/footprint.hpp"
#include "compiler/compiler.hpp"
#include "execution/result_handler.hpp"
#include "memory/charged.hpp"
#include "mvcc/read_view.hpp"
#include "mvcc/table_lock_mode.hpp"
#include "planner/planner.hpp"

namespace tine::binder {
struct BindOptions;
}

namespace tine::execution {

class SessionContext;

/// One optimised form of a statement. It is compiled when first run, since many never are.
class PlanVariant {
 public:
  /// `catalog` is any version that the plan fits.
  runtime::Program& program(compiler::Compiler& compiler, const catalog::Catalog& catalog) const {
    runtime::Program* compiled = compiled_.load(std::memory_order_acquire);
    return compiled ? *compiled : compile(compiler, catalog);
  }

  algebra::Statement statement;
  planner::Summary summary;
  compiler::Options options;

 private:
  runtime::Program& compile(compiler::Compiler& compiler, const catalog::Catalog& catalog) const;

  mutable std::mutex mutex_;
  mutable std::shared_ptr<runtime::Program> program_;
  mutable std::atomic<runtime::Program*> compiled_{nullptr};
};

struct TableLock {
  catalog::ObjectId table;
  mvcc::TableLockMode mode;
};

/// A statement, ready to run under any catalog version in which its footprint holds. Sessions share
/// it.
/// Table sizes lie on cache lines that writers share, so they are read only now and then.
inline constexpr int64_t kSizeCheckMicroseconds = 10'000;

struct Plan {
  const std::vector<algebra::LiftedLiteral>& lifted() const { return local->statement.lifted; }
  /// Whether a table has grown or shrunk enough to call for another plan. Counting takes a step
  /// for each chunk, so large tables are counted only once in kSizeCheckMicroseconds.
  bool outgrown(int64_t now) const;

  catalog::Footprint footprint;  ///< Also keeps alive the objects that the code points to.
  std::shared_ptr<const PlanVariant> local;
  /// For a snapshot, which has no indexes; may be `local` too. Null if it is not to run on one.
  std::shared_ptr<const PlanVariant> remote;
  size_t remote_working_bytes = 0;  ///< An estimate.

  std::string_view command;
  StatementSignature signature;
  std::vector<Physical> parameter_types;  ///< Lifted literals included.
  std::vector<Type> result_types;
  std::vector<TableLock> tables;
  bool modifies = false;        ///< Itself, not through a procedure that it calls.
  bool runs_when_full = false;  ///< It deletes, or reads system tables alone.
  mvcc::Timestamp indexes_valid_from = 0;
  bool reusable = true;  ///< False if it avoids an index for the sake of one transaction.
  /// If it uses DDL that is not committed, the number of the transaction that it is good for.
  uint64_t only_for_transaction = 0;
  MemoryCharge charge;
  mutable std::atomic<int64_t> all_counted_at{0};
};

using PlanPtr = std::shared_ptr<const Plan>;

struct PlanRequest {
  std::span<const Type> parameter_types;
  bool infer_parameters = false;
  bool lift_literals = false;  ///< If the statement turns out to be short.
  bool count_rows = false;
  bool keep_ir = false;
  size_t charged_bytes = 0;  ///< Counted against the memory limit for as long as the plan lives.
};

/// Binds and optimises for the session's catalog and settings. `bind` may be called several times.
PlanPtr make_plan(SessionContext& session,
                  FunctionRef<algebra::Statement(const binder::BindOptions&)> bind,
                  const PlanRequest& request);

/// Whether `plan`, made under the same settings, will do for the session's next statement.
bool fits_session(const Plan& plan, const SessionContext& session);

}  // namespace tine::execution
