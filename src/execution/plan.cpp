#include "execution/plan.hpp"

#include <algorithm>
#include <limits>

#include "algebra/modification.hpp"
#include "algebra/traversal.hpp"
#include "binder/binder.hpp"
#include "catalog/table.hpp"
#include "execution/routing.hpp"
#include "execution/session_context.hpp"
#include "execution/statistics.hpp"
#include "execution/working_memory.hpp"
#include "memory/accounting.hpp"
#include "mvcc/index.hpp"
#include "mvcc/relation.hpp"

namespace tine::execution {
namespace {

using Action = algebra::ObjectUse::Action;

/// A plan stands until a table's size has moved by this factor, give or take a few rows.
constexpr double kReplanFactor = 4;
constexpr double kReplanSlack = 100;

constexpr std::string_view kCommandNames[] = {"SELECT", "INSERT", "UPDATE", "DELETE", "CALL"};

/// The oldest snapshot that the session's next statement may read at.
mvcc::Timestamp index_horizon(const SessionContext& session) {
  const mvcc::Transaction& rows = session.transaction.rows;
  const bool fixed =
      rows.active() && rows.isolation() != mvcc::Isolation::ReadCommitted && rows.has_snapshot();
  return fixed ? rows.view().snapshot : std::numeric_limits<mvcc::Timestamp>::max();
}

catalog::Privilege privilege_for(Action action) {
  switch (action) {
    case Action::Select: return catalog::Privilege::Select;
    case Action::Insert: return catalog::Privilege::Insert;
    case Action::Update: return catalog::Privilege::Update;
    case Action::Delete: return catalog::Privilege::Delete;
    case Action::Execute: break;
  }
  return catalog::Privilege::Execute;
}

void check_privileges(const catalog::Catalog& catalog, catalog::ObjectId user,
                      const algebra::Statement& statement) {
  for (const algebra::ObjectUse& use : statement.uses) {
    const catalog::Object* object = catalog.find(use.object);
    if (!object || use.by_rule) continue;
    const catalog::ObjectId role = use.through_view ? catalog.find(use.through_view)->owner : user;
    catalog.require_privilege(role, *object, privilege_for(use.action));
  }
}

/// FOR UPDATE needs the privilege of an UPDATE, but a weaker lock.
bool only_locks_rows(const algebra::Statement& statement, const catalog::Table& table) {
  bool locks = false;
  bool updates = false;
  algebra::for_each_query(statement, [&](const algebra::Query& query) {
    algebra::for_each_operator(*query.root, [&](const algebra::Operator& op) {
      if (const auto* lock = op.as<algebra::LockRows>()) locks |= lock->table == &table;
      if (const auto* update = op.as<algebra::Update>()) updates |= update->table == &table;
    });
  });
  return locks && !updates;
}

mvcc::TableLockMode lock_mode_for(Action action, const catalog::Table& table,
                                  const algebra::Statement& statement) {
  using enum mvcc::TableLockMode;
  if (action == Action::Select) return AccessShare;
  return action == Action::Update && only_locks_rows(statement, table) ? RowShare : RowExclusive;
}

class PlanMaker {
 public:
  PlanMaker(SessionContext& session,
            FunctionRef<algebra::Statement(const binder::BindOptions&)> bind,
            const PlanRequest& request)
      : session_(session), bind_(bind), request_(request) {}

  PlanPtr make() {
    plan_->charge = MemoryCharge(request_.charged_bytes);
    std::shared_ptr<PlanVariant> local = optimized(request_.lift_literals, true);
    if (!local->statement.lifted.empty() &&
        (local->summary.depends_on_literals || is_expensive(local->summary.cost)))
      local = optimized(false, true);
    if (gains_without_indexes(local->summary)) local = faster_of(local, optimized(false, false));
    plan_->local = local;
    add_remote(*local);
    describe(local->statement);
    const TransactionBlock& transaction = session_.transaction;
    if (transaction.catalog.has_changes() && !plan_->footprint.holds_in(transaction.catalog.base()))
      plan_->only_for_transaction = transaction.number();
    return std::move(plan_);
  }

 private:
  std::shared_ptr<PlanVariant> optimized(bool lift_literals, bool use_indexes) {
    auto variant = std::make_shared<PlanVariant>();
    variant->statement = bind_({.catalog = catalog_,
                                .path = session_.search_path(),
                                .parameter_types = request_.parameter_types,
                                .allow_parameters = request_.infer_parameters,
                                .lift_literals = lift_literals,
                                .snapshot = index_horizon(session_)});
    check_privileges(catalog_, session_.role, variant->statement);
    planner::Options options;
    options.use_indexes = use_indexes;
    options.index_usable = [this](const catalog::Index& index) {
      return may_rely_on(index.tree->valid_from());
    };
    options.analyze = [this](const catalog::Table& table) { analyze_if_it_fits(table); };
    options.disabled_passes = session_.preferences->disabled_passes;
    variant->summary = planner::optimize(variant->statement, options);
    variant->options = compile_options(variant->summary);
    return variant;
  }

  /// A full database must still be read and emptied, and a plan can do without new statistics.
  void analyze_if_it_fits(const catalog::Table& table) {
    try {
      const OptionalMemory optional;
      analyze_table(session_, table);
    } catch (const Error& error) {
      if (error.state != sqlstate::kOutOfMemory) throw;
    }
  }

  /// Whether the session's snapshot has this commit. If not, the plan is good for that one only.
  bool may_rely_on(mvcc::Timestamp valid_from) {
    if (valid_from > index_horizon(session_)) return plan_->reusable = false;
    plan_->indexes_valid_from = std::max(plan_->indexes_valid_from, valid_from);
    return true;
  }

  void require_rows_since(mvcc::Timestamp rewrite, const catalog::Table& table) {
    if (rewrite > index_horizon(session_)) {
      throw Error(sqlstate::kSerializationFailure,
                  "could not serialize access due to a concurrent ALTER TABLE of \"{}\"",
                  table.name);
    }
    plan_->indexes_valid_from = std::max(plan_->indexes_valid_from, rewrite);
  }

  compiler::Options compile_options(const planner::Summary& summary) const {
    compiler::Options options{.tier = static_cast<compiler::Tier>(session_.preferences->compile),
                              .count_rows = request_.count_rows,
                              .keep_ir = request_.keep_ir};
    const bool may_fork =
        summary.runs_on_snapshot || (summary.has_parallel_source && !summary.uses_index);
    options.parallel = may_fork && wants_snapshot(summary);
    const bool has_serial_loop =
        !options.parallel || (summary.writes && !summary.inserts_in_parallel);
    options.serial_cost = has_serial_loop ? summary.cost : 0;
    return options;
  }

  bool wants_snapshot(const planner::Summary& summary) const {
    return session_.preferences->execution == ExecutionSite::Snapshot || is_expensive(summary.cost);
  }

  /// Only one thread may use indexes.
  bool gains_without_indexes(const planner::Summary& summary) const {
    return summary.has_parallel_source && summary.uses_index && is_expensive(summary.cost);
  }

  std::shared_ptr<PlanVariant> faster_of(const std::shared_ptr<PlanVariant>& serial,
                                         const std::shared_ptr<PlanVariant>& parallel) const {
    const double shared_cost = parallel->summary.cost / session_.resources.query_workers;
    return shared_cost < serial->summary.cost ? parallel : serial;
  }

  void add_remote(const PlanVariant& local) {
    if (session_.preferences->execution == ExecutionSite::Process || !wants_snapshot(local.summary))
      return;
    if (local.summary.runs_on_snapshot) {
      plan_->remote = plan_->local;
    } else if (local.summary.read_only_without_session) {
      plan_->remote = optimized(!local.statement.lifted.empty(), false);
    }
    if (plan_->remote) plan_->remote_working_bytes = working_bytes(plan_->remote->statement);
  }

  void add_lock(TableLock lock) {
    const auto known = std::ranges::find(plan_->tables, lock.table, &TableLock::table);
    if (known == plan_->tables.end()) return plan_->tables.push_back(lock);
    known->mode = std::max(known->mode, lock.mode);
  }

  void describe(const algebra::Statement& statement) {
    plan_->command = kCommandNames[static_cast<size_t>(statement.command)];
    plan_->signature = {statement.parameters, statement.returns_rows, statement.result};
    for (const Type type : statement.parameters) plan_->parameter_types.push_back(type.physical());
    for (const algebra::LiftedLiteral& literal : statement.lifted)
      plan_->parameter_types.push_back(literal.type.physical());
    for (const NamedType& column : statement.result) plan_->result_types.push_back(column.type);
    for (const algebra::ObjectUse& use : statement.uses) {
      const auto* table = catalog_.find<catalog::Table>(use.object);
      if (!table) continue;
      if (table->rewritten_at) require_rows_since(*table->rewritten_at, *table);
      if (table->nulls_until) may_rely_on(*table->nulls_until);
      // The compiler will ask for these, and must find what it would find now.
      if (use.action == Action::Update || use.action == Action::Delete)
        catalog_.references_to(*table);
      plan_->modifies |= use.action != Action::Select && !table->temporary;
      add_lock({table->id, lock_mode_for(use.action, *table, statement)});
    }
    const auto is_system_table = [&](const algebra::ObjectUse& use) {
      return catalog_.find<catalog::SystemTable>(use.object) != nullptr;
    };
    plan_->runs_when_full =
        statement.command == algebra::Statement::Command::Delete ||
        (plan_->tables.empty() && std::ranges::any_of(statement.uses, is_system_table));
  }

  SessionContext& session_;
  FunctionRef<algebra::Statement(const binder::BindOptions&)> bind_;
  const PlanRequest& request_;
  std::shared_ptr<Plan> plan_ = std::make_shared<Plan>();
  const catalog::Catalog catalog_ = session_.catalog().recording(plan_->footprint);
};

}  // namespace

runtime::Program& PlanVariant::compile(compiler::Compiler& compiler,
                                       const catalog::Catalog& catalog) const {
  const std::lock_guard lock(mutex_);
  if (!program_) program_ = compiler.compile(statement, catalog, options);
  compiled_.store(program_.get(), std::memory_order_release);
  return *program_;
}

bool Plan::outgrown(int64_t now) const {
  constexpr double kLargeTableRows = 4 * storage::kMaxChunkRows;
  const bool counts_all = std::abs(now - all_counted_at.load()) > kSizeCheckMicroseconds;
  const bool outgrown =
      std::ranges::any_of(local->summary.tables, [&](const planner::TableRead& read) {
        if (read.rows > kLargeTableRows && !counts_all) return false;
        const auto rows = static_cast<double>(read.table->relation->approximate_rows());
        return std::max(rows, read.rows) > kReplanFactor * std::min(rows, read.rows) + kReplanSlack;
      });
  if (counts_all && !outgrown) all_counted_at = now;
  return outgrown;
}

PlanPtr make_plan(SessionContext& session,
                  FunctionRef<algebra::Statement(const binder::BindOptions&)> bind,
                  const PlanRequest& request) {
  return PlanMaker(session, bind, request).make();
}

bool fits_session(const Plan& plan, const SessionContext& session) {
  return plan.footprint.holds_in(session.catalog()) && plan.reusable &&
         (plan.only_for_transaction == 0 ||
          plan.only_for_transaction == session.transaction.number()) &&
         (plan.indexes_valid_from == 0 || plan.indexes_valid_from <= index_horizon(session));
}

}  // namespace tine::execution
