#include "binder/query/locking.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "binder/query/relations.hpp"

namespace tine::binder {
namespace {

using IfLocked = algebra::LockRows::IfLocked;

IfLocked wait_policy(const pg::LockingClause& clause) {
  switch (clause.wait_policy) {
    case PG_QUERY__LOCK_WAIT_POLICY__LockWaitSkip: return IfLocked::Skip;
    case PG_QUERY__LOCK_WAIT_POLICY__LockWaitError: return IfLocked::Fail;
    default: return IfLocked::Wait;
  }
}

mvcc::LockStrength strength_of(const pg::LockingClause& clause) {
  switch (clause.strength) {
    case PG_QUERY__LOCK_CLAUSE_STRENGTH__LCS_FORKEYSHARE: return mvcc::LockStrength::KeyShare;
    case PG_QUERY__LOCK_CLAUSE_STRENGTH__LCS_FORSHARE: return mvcc::LockStrength::Share;
    case PG_QUERY__LOCK_CLAUSE_STRENGTH__LCS_FORNOKEYUPDATE: return mvcc::LockStrength::NoKeyUpdate;
    default: return mvcc::LockStrength::Update;
  }
}

std::string_view name_of(const pg::LockingClause& clause) {
  constexpr std::array kNames = {"FOR KEY SHARE", "FOR SHARE", "FOR NO KEY UPDATE", "FOR UPDATE"};
  return kNames[static_cast<size_t>(strength_of(clause))];
}

Error cannot_lock_groups(const pg::LockingClause& clause) {
  return {sqlstate::kFeatureNotSupported,
          "{} is not allowed with DISTINCT, grouping, window functions, set-returning "
          "functions or set operations",
          name_of(clause)};
}

/// The lock of a scan's rows among those on top of `plan`, or null.
algebra::LockRows* find_lock(algebra::Operator& plan, algebra::Column row_id) {
  for (auto* lock = plan.as<algebra::LockRows>(); lock;
       lock = lock->input().as<algebra::LockRows>())
    if (lock->row_id.id == row_id.id) return lock;
  return nullptr;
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

void lock_range(Context& context, const Range& range, const pg::LockingClause& clause,
                OperatorPtr& plan) {
  if (!range.is_lockable) throw cannot_lock_groups(clause);
  if (range.is_nullable && !range.scans.empty()) {
    throw Error(sqlstate::kFeatureNotSupported,
                "{} cannot be applied to the nullable side of an outer join", name_of(clause));
  }
  for (const LockableScan& lockable : range.scans) {
    algebra::TableScan* scan = lockable.scan;
    if (algebra::LockRows* const known = find_lock(*plan, row_id_of(context, *scan))) {
      // Of several clauses for one table the strongest counts, and NOWAIT before SKIP LOCKED.
      known->strength = std::max(known->strength, strength_of(clause));
      if (known->if_locked != IfLocked::Fail && wait_policy(clause) != IfLocked::Wait)
        known->if_locked = wait_policy(clause);
      continue;
    }
    auto lock = algebra::make<algebra::LockRows>(std::move(plan));
    lock->table = scan->table;
    lock->row_id = row_id_of(context, *scan);
    lock->strength = strength_of(clause);
    lock->if_locked = wait_policy(clause);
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
    const pg::LockingClause& clause = *node->locking_clause;
    if (!keeps_rows) throw cannot_lock_groups(clause);
    if (clause.n_locked_rels == 0) {
      for (const Range& range : scope.ranges) {
        lock_range(scope.context, range, clause, query.plan);
      }
    }
    for (const pg::Node* named : PG_LIST(clause, locked_rels)) {
      const pg::RangeVar& name = *named->range_var;
      const auto range = std::ranges::find(scope.ranges, name.relname, &Range::name);
      if (range == scope.ranges.end()) {
        throw Error(sqlstate::kUndefinedTable,
                    "relation \"{}\" in {} clause not found in FROM clause", name.relname,
                    name_of(clause))
            .at(name.location);
      }
      if (!range->unlockable_kind.empty()) {
        throw Error(sqlstate::kFeatureNotSupported, "{} cannot be applied to {}", name_of(clause),
                    range->unlockable_kind)
            .at(name.location);
      }
      lock_range(scope.context, *range, clause, query.plan);
    }
  }
}

}  // namespace tine::binder
