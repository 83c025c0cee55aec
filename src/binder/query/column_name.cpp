#include <string>

#include "binder/expression/expressions.hpp"

namespace tine::binder {
namespace {

struct SuggestedName {
  std::string name;      ///< Empty if there is none.
  bool is_weak = false;  ///< A type's name, or "case": an enclosing cast overrules it.
};

SuggestedName suggest_name(const pg::Node& node);

std::string last_name(pg::List parts) {
  for (size_t i = parts.size(); i-- > 0;) {
    if (!pg::string(*parts[i]).empty()) return std::string(pg::string(*parts[i]));
  }
  return {};
}

SuggestedName strong_or(const pg::Node* node, std::string fallback) {
  SuggestedName inner = pg::is_set(node) ? suggest_name(*node) : SuggestedName();
  return inner.name.empty() || inner.is_weak ? SuggestedName{std::move(fallback), true} : inner;
}

std::string subquery_name(const pg::SubLink& link) {
  if (link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXISTS_SUBLINK) return "exists";
  if (link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ARRAY_SUBLINK) return "array";
  if (link.sub_link_type != PG_QUERY__SUB_LINK_TYPE__EXPR_SUBLINK) return {};
  const pg::SelectStmt* select = link.subselect->select_stmt;
  while (select->larg != nullptr) select = select->larg;
  if (select->n_values_lists > 0) return "column1";
  if (select->n_target_list == 0) return {};
  const pg::ResTarget& target = *select->target_list[0]->res_target;
  return *target.name != '\0' ? target.name : column_name(*target.val);
}

std::string value_function_name(const pg::SQLValueFunction& function) {
  // In the order of SQLValueFunctionOp, which counts from 1.
  static constexpr const char* kNames[] = {
      "current_date", "current_time", "current_time",   "current_timestamp", "current_timestamp",
      "localtime",    "localtime",    "localtimestamp", "localtimestamp",    "current_role",
      "current_user", "user",         "session_user",   "current_catalog",   "current_schema"};
  return kNames[function.op - 1];
}

SuggestedName suggest_name(const pg::Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_COLUMN_REF: return {last_name(PG_LIST(*node.column_ref, fields))};
    case PG_QUERY__NODE__NODE_FUNC_CALL: return {last_name(PG_LIST(*node.func_call, funcname))};
    case PG_QUERY__NODE__NODE_A_INDIRECTION: {
      std::string member = last_name(PG_LIST(*node.a_indirection, indirection));
      return member.empty() ? suggest_name(*node.a_indirection->arg) : SuggestedName{member};
    }
    case PG_QUERY__NODE__NODE_A_EXPR:
      return {node.a_expr->kind == PG_QUERY__A__EXPR__KIND__AEXPR_NULLIF ? "nullif" : ""};
    case PG_QUERY__NODE__NODE_TYPE_CAST:
      return strong_or(node.type_cast->arg, last_name(PG_LIST(*node.type_cast->type_name, names)));
    case PG_QUERY__NODE__NODE_CASE_EXPR: return strong_or(node.case_expr->defresult, "case");
    case PG_QUERY__NODE__NODE_COLLATE_CLAUSE: return suggest_name(*node.collate_clause->arg);
    case PG_QUERY__NODE__NODE_SUB_LINK: return {subquery_name(*node.sub_link)};
    case PG_QUERY__NODE__NODE_GROUPING_FUNC: return {"grouping"};
    case PG_QUERY__NODE__NODE_A_ARRAY_EXPR: return {"array"};
    case PG_QUERY__NODE__NODE_ROW_EXPR: return {"row"};
    case PG_QUERY__NODE__NODE_COALESCE_EXPR: return {"coalesce"};
    case PG_QUERY__NODE__NODE_MIN_MAX_EXPR:
      return {node.min_max_expr->op == PG_QUERY__MIN_MAX_OP__IS_LEAST ? "least" : "greatest"};
    case PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION:
      return {value_function_name(*node.sqlvalue_function)};
    default: return {};
  }
}

}  // namespace

std::string column_name(const pg::Node& node) {
  std::string name = suggest_name(node).name;
  return name.empty() ? std::string(kNoColumnName) : name;
}

}  // namespace tine::binder
