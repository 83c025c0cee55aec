#include "binder/query/recursion_rules.hpp"

#include "algebra/operators.hpp"

namespace tine::binder {

bool names_relation(const pg::Message& query, std::string_view name) {
  bool found = false;
  pg::walk(query, [&](const pg::Message& message) {
    const auto* relation = pg::message_as<pg::RangeVar>(message, pg_query__range_var__descriptor);
    found |= relation != nullptr && *relation->schemaname == '\0' && relation->relname == name;
    return !found;
  });
  return found;
}

Error bad_recursion(std::string_view name, std::string_view rule) {
  return {sqlstate::kInvalidRecursion, "recursive reference to query \"{}\" must not appear {}",
          name, rule};
}

bool check_recursive_read(const algebra::Operator& plan, uint32_t id, std::string_view name) {
  if (const auto* scan = plan.as<algebra::SharedScan>()) return scan->id == id;
  for (size_t i = 0; i < plan.inputs.size(); ++i) {
    if (!check_recursive_read(plan.input(i), id, name)) continue;
    const auto* join = plan.as<algebra::Join>();
    if (join != nullptr && (join->join_kind == algebra::JoinKind::Full ||
                            (join->join_kind == algebra::JoinKind::Left && i == 1))) {
      throw bad_recursion(name, "within an outer join");
    }
    return true;
  }
  return false;
}

void check_set_operands(const pg::SelectStmt& select, std::string_view name) {
  if (select.larg == nullptr) return;
  const bool excepts = select.op == PG_QUERY__SET_OPERATION__SETOP_EXCEPT;
  for (const pg::SelectStmt* operand : {select.larg, select.rarg}) {
    const bool is_barred = select.op != PG_QUERY__SET_OPERATION__SETOP_UNION &&
                           (select.all || (excepts && operand == select.rarg));
    if (is_barred && names_relation(operand->base, name))
      throw bad_recursion(name, excepts ? "within EXCEPT" : "within INTERSECT");
    check_set_operands(*operand, name);
  }
}

}  // namespace tine::binder
