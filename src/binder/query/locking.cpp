#include "binder/query/locking.hpp"

#include <algorithm>
#include <utility>

#include "binder/query/relations.hpp"

namespace tine::binder {
namespace {

using IfLocked = algebra::LockRows::IfLocked;

Error cannot_lock_groups() {
  return {sqlstate::kFeatureNotSupported,
          "FOR UPDATE is not allowed with DISTINCT, grouping, window functions, set-returning "
          "functions or set operations"};
}

IfLocked wait_policy(const pg::LockingClause& clause) {
  switch (clause.wait_policy) {
    case PG_QUERY__LOCK_WAIT_POLICY__LockWaitSkip: return IfLocked::Skip;
    case PG_QUERY__LOCK_WAIT_POLICY__LockWaitError: return IfLocked::Fail;
    default: return IfLocked::Wait;
  }
}

/// Locking takes UPDATE on the relation named, and each view's owner needs it on the one below.
void note_lock(Context& context, const LockableScan& lockable) {
  const catalog::Object* relation = lockable.scan->table;
  for (const catalog::View* view : lockable.views) {
    const Override within(context.origin.view, view);
    context.note_use(*relation, algebra::ObjectUse::Action::Update);
    relation = view;
  }
  context.note_use(*relation, algebra::ObjectUse::Action::Update);
}

void lock_range(Context& context, const Range& range, IfLocked if_locked, OperatorPtr& plan) {
  if (!range.is_lockable) throw cannot_lock_groups();
  if (range.is_nullable && !range.scans.empty()) {
    throw Error(sqlstate::kFeatureNotSupported,
                "FOR UPDATE cannot be applied to the nullable side of an outer join");
  }
  for (const LockableScan& lockable : range.scans) {
    algebra::TableScan* scan = lockable.scan;
    auto lock = algebra::make<algebra::LockRows>(std::move(plan));
    lock->table = scan->table;
    lock->row_id = row_id_of(context, *scan);
    lock->if_locked = if_locked;
    note_lock(context, lockable);
    plan = std::move(lock);
  }
}

}  // namespace

void bind_locking(Scope& scope, BoundQuery& query, pg::List clauses, bool keeps_rows) {
  query.is_lockable = keeps_rows;
  for (const Range& range : scope.ranges) {
    query.is_lockable &= range.is_lockable && (!range.is_nullable || range.scans.empty());
    query.scans.insert(query.scans.end(), range.scans.begin(), range.scans.end());
  }
  for (const pg::Node* node : clauses) {
    if (!keeps_rows) throw cannot_lock_groups();
    const pg::LockingClause& clause = *node->locking_clause;
    if (clause.n_locked_rels == 0) {
      for (const Range& range : scope.ranges) {
        lock_range(scope.context, range, wait_policy(clause), query.plan);
      }
    }
    for (const pg::Node* named : PG_LIST(clause, locked_rels)) {
      const pg::RangeVar& name = *named->range_var;
      const auto range = std::ranges::find(scope.ranges, name.relname, &Range::name);
      if (range == scope.ranges.end()) {
        throw Error(sqlstate::kUndefinedTable,
                    "relation \"{}\" in FOR UPDATE clause not found in FROM clause", name.relname)
            .at(name.location);
      }
      lock_range(scope.context, *range, wait_policy(clause), query.plan);
    }
  }
}

}  // namespace tine::binder
