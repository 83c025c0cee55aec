#include <set>

#include "binder/binder.hpp"
#include "catalog/table.hpp"
#include "engine/commands/handlers.hpp"

namespace tine::engine::commands {
namespace {

using mvcc::TableLockMode;

class TableLocker {
 public:
  TableLocker(CommandContext& context, const pg::LockStmt& statement)
      : context_(context),
        mode_(static_cast<TableLockMode>(statement.mode - 1)),
        policy_(statement.nowait ? mvcc::WaitPolicy::NoWait : mvcc::WaitPolicy::Wait) {}

  void lock(const pg::RangeVar& name) {
    // Again after a wait, in which the name, the view or the grants may have changed.
    for (uint64_t version = 0; version != context_.catalog().version();) {
      version = context_.catalog().version();
      const catalog::Object& relation = binder::resolve_relation(name, context_.bind_options());
      if (!is_lockable(relation))
        throw Error(sqlstate::kWrongObjectType, "cannot lock relation \"{}\"", relation.name);
      context_.catalog().require_schema_usage(context_.state.role, relation);
      locked_views_.clear();
      lock(relation, context_.state.role);
    }
  }

 private:
  static bool is_lockable(const catalog::Object& relation) {
    return relation.kind == catalog::ObjectKind::Table ||
           relation.kind == catalog::ObjectKind::View;
  }

  /// A view stands for the tables below it, which its owner must be allowed to lock.
  void lock(const catalog::Object& relation, catalog::ObjectId role) {
    require_privilege(relation, role);
    if (const auto* table = relation.as<catalog::Table>()) {
      context_.lock(*table, mode_, policy_);
    } else if (locked_views_.insert(relation.id).second) {
      for (const catalog::ObjectId id : relation.dependencies) {
        const catalog::Object* source = context_.catalog().find(id);
        if (source && is_lockable(*source)) lock(*source, relation.owner);
      }
    }
  }

  void require_privilege(const catalog::Object& relation, catalog::ObjectId role) const {
    using enum catalog::Privilege;
    const auto has = [&](catalog::Privilege privilege) {
      return context_.catalog().has_privilege(role, relation, privilege);
    };
    const bool allowed = mode_ == TableLockMode::AccessShare
                             ? has(Select)
                             : has(Update) || has(Delete) || has(Truncate) ||
                                   (mode_ == TableLockMode::RowExclusive && has(Insert));
    if (allowed) return;
    throw Error(sqlstate::kInsufficientPrivilege, "permission denied for {} {}",
                to_string(relation.kind), relation.name);
  }

  CommandContext& context_;
  const TableLockMode mode_;
  const mvcc::WaitPolicy policy_;
  std::set<catalog::ObjectId> locked_views_;
};

}  // namespace

execution::Completion lock_tables(CommandContext& context, const pg::LockStmt& statement) {
  context.require_block("LOCK TABLE");
  TableLocker locker(context, statement);
  for (const pg::Node* name : PG_LIST(statement, relations)) locker.lock(*name->range_var);
  return {"LOCK TABLE"};
}

}  // namespace tine::engine::commands
