#pragma once

#include <type_traits>

#include "algebra/aggregation.hpp"   // IWYU pragma: export
#include "algebra/modification.hpp"  // IWYU pragma: export
#include "algebra/relational.hpp"    // IWYU pragma: export
#include "algebra/sources.hpp"       // IWYU pragma: export

namespace tine::algebra {

/// `op` as the T that it is known to be, as constant as it was.
template <class T, class Base>
auto& downcast(Base& op) {
  assert(op.kind == T::kKind);
  return static_cast<std::conditional_t<std::is_const_v<Base>, const T, T>&>(op);
}

/// Calls `visitor` with `op` as its own type.
template <class Base, class Visitor>
  requires std::is_same_v<std::remove_const_t<Base>, Operator>
decltype(auto) dispatch(Base& op, Visitor&& visitor) {
  switch (op.kind) {
    case OperatorKind::TableScan: return visitor(downcast<TableScan>(op));
    case OperatorKind::IndexScan: return visitor(downcast<IndexScan>(op));
    case OperatorKind::Values: return visitor(downcast<Values>(op));
    case OperatorKind::FunctionScan: return visitor(downcast<FunctionScan>(op));
    case OperatorKind::ArgumentScan: return visitor(downcast<ArgumentScan>(op));
    case OperatorKind::FeedScan: return visitor(downcast<FeedScan>(op));
    case OperatorKind::SharedScan: return visitor(downcast<SharedScan>(op));
    case OperatorKind::Filter: return visitor(downcast<Filter>(op));
    case OperatorKind::Map: return visitor(downcast<Map>(op));
    case OperatorKind::Join: return visitor(downcast<Join>(op));
    case OperatorKind::Sort: return visitor(downcast<Sort>(op));
    case OperatorKind::Limit: return visitor(downcast<Limit>(op));
    case OperatorKind::UnionAll: return visitor(downcast<UnionAll>(op));
    case OperatorKind::Share: return visitor(downcast<Share>(op));
    case OperatorKind::Recursion: return visitor(downcast<Recursion>(op));
    case OperatorKind::Aggregate: return visitor(downcast<Aggregate>(op));
    case OperatorKind::Window: return visitor(downcast<Window>(op));
    case OperatorKind::Insert: return visitor(downcast<Insert>(op));
    case OperatorKind::Update: return visitor(downcast<Update>(op));
    case OperatorKind::Delete: return visitor(downcast<Delete>(op));
    case OperatorKind::LockRows: return visitor(downcast<LockRows>(op));
  }
  __builtin_unreachable();
}

/// The table side of either kind of scan; null for other operators.
inline TableAccess* table_access(Operator& op) {
  if (auto* scan = op.as<TableScan>()) return scan;
  return op.as<IndexScan>();
}
inline const TableAccess* table_access(const Operator& op) {
  return table_access(const_cast<Operator&>(op));
}

/// Whether the operator itself changes or locks rows.
inline bool is_modification(const Operator& op) { return op.kind >= OperatorKind::Insert; }

/// Whether rows of this kind of join carry the right input's columns.
constexpr bool yields_right_columns(JoinKind kind) {
  return kind != JoinKind::Semi && kind != JoinKind::Anti && kind != JoinKind::Mark;
}

}  // namespace tine::algebra
