#include "binder/expression/expressions.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/arrays.hpp"
#include "binder/expression/collations.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/functions.hpp"
#include "binder/expression/literals.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/operators.hpp"
#include "binder/expression/subqueries.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/aggregates.hpp"
#include "binder/query/table_functions.hpp"

namespace tine::binder {
namespace {

/// A scale shows only in results, and costs time in filters and sums.
Scales scales_in(const Scope& scope) {
  switch (scope.clause) {
    case Clause::Where:
    case Clause::ConflictCondition:
    case Clause::JoinCondition:
    case Clause::AggregateArgument:
    case Clause::AggregateFilter:
    case Clause::Set:
    case Clause::Argument: return Scales::Align;
    default: return Scales::Keep;
  }
}

ExpressionPtr bind_connective(Scope& scope, const pg::BoolExpr& node) {
  if (node.boolop == PG_QUERY__BOOL_EXPR_TYPE__NOT_EXPR) {
    return negation(bind_condition(scope, *node.args[0], "NOT"));
  }
  const bool is_and = node.boolop == PG_QUERY__BOOL_EXPR_TYPE__AND_EXPR;
  Expressions terms;
  for (const pg::Node* term : PG_LIST(node, args)) {
    terms.push_back(bind_condition(scope, *term, is_and ? "AND" : "OR"));
  }
  return is_and ? all_of(terms) : any_of(terms);
}

ExpressionPtr bind_null_test(Scope& scope, const pg::NullTest& node) {
  Expressions terms;
  for (ExpressionPtr& value : bind_row(scope, *node.arg)) {
    if (value->type.id == TypeId::Unknown && !is_constant(value)) {
      scope.context.has_untyped_use = true;
    } else {
      value = with_type(scope.context, std::move(value));
    }
    const bool wants_null = node.nulltesttype == PG_QUERY__NULL_TEST_TYPE__IS_NULL;
    terms.push_back(wants_null ? is_null(value) : is_not_null(value));
  }
  return all_of(terms);
}

ExpressionPtr bind_boolean_test(Scope& scope, const pg::BooleanTest& node) {
  const auto test = [&](std::string_view construct) {
    return bind_condition(scope, *node.arg, construct);
  };
  switch (node.booltesttype) {
    case PG_QUERY__BOOL_TEST_TYPE__IS_TRUE:
      return coalesce(test("IS TRUE"), boolean_constant(false));
    case PG_QUERY__BOOL_TEST_TYPE__IS_NOT_TRUE:
      return coalesce(negation(test("IS NOT TRUE")), boolean_constant(true));
    case PG_QUERY__BOOL_TEST_TYPE__IS_FALSE:
      return coalesce(negation(test("IS FALSE")), boolean_constant(false));
    case PG_QUERY__BOOL_TEST_TYPE__IS_NOT_FALSE:
      return coalesce(test("IS NOT FALSE"), boolean_constant(true));
    case PG_QUERY__BOOL_TEST_TYPE__IS_UNKNOWN: return is_null(test("IS UNKNOWN"));
    default: return is_not_null(test("IS NOT UNKNOWN"));
  }
}

ExpressionPtr bind_case(Scope& scope, const pg::CaseExpr& node) {
  Context& context = scope.context;
  ExpressionPtr subject;
  if (pg::is_set(node.arg)) {
    subject =
        reusable(scope, with_type(context, bind_expression(scope, *node.arg)), node.n_args - 1);
  }
  Expressions conditions;
  Expressions results;
  for (const pg::Node* branch : PG_LIST(node, args)) {
    const pg::CaseWhen& when = *branch->case_when;
    conditions.push_back(at_location(when.location, [&] {
      if (!subject) return bind_condition(scope, *when.expr, "CASE/WHEN");
      return compare_values(context, Comparison::Equal, subject,
                            bind_expression(scope, *when.expr));
    }));
    results.push_back(bind_expression(scope, *when.result));
  }
  // As in PostgreSQL, ELSE has the first say in the type.
  results.insert(results.begin(), pg::is_set(node.defresult)
                                      ? bind_expression(scope, *node.defresult)
                                      : null_of(TypeId::Unknown));
  refuse_set_functions(scope, conditions, "CASE");
  refuse_set_functions(scope, results, "CASE");
  const Type type = unify(context, results, "CASE", scales_in(scope));

  Expressions arguments;
  for (size_t i = 0; i < conditions.size(); ++i) {
    arguments.insert(arguments.end(), {conditions[i], results[i + 1]});
  }
  arguments.push_back(results.front());
  return compose(ExpressionKind::Case, type, std::move(arguments));
}

ExpressionPtr bind_choice(Scope& scope, ExpressionKind kind, pg::List nodes,
                          std::string_view construct) {
  Expressions values = bind_expressions(scope, nodes);
  if (kind == ExpressionKind::Coalesce) refuse_set_functions(scope, values, construct);
  const Type type = unify(scope.context, values, construct, scales_in(scope));
  return values.size() == 1 ? values.front() : compose(kind, type, std::move(values));
}

ExpressionPtr bind_cast(Scope& scope, const pg::TypeCast& node) {
  const Type type = resolve_type(*node.type_name);
  const pg::AArrayExpr* array = PG_AS(*node.arg, A_ARRAY_EXPR, a_array_expr);
  if (array != nullptr && type.id == TypeId::Array) return bind_array(scope, *array, type);

  return cast_keeping_collation(scope.context, bind_expression(scope, *node.arg), type);
}

ExpressionPtr bind_node(Scope& scope, const pg::Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_A_CONST: return bind_literal(scope, *node.a_const);
    case PG_QUERY__NODE__NODE_COLUMN_REF: return bind_name(scope, *node.column_ref);
    case PG_QUERY__NODE__NODE_PARAM_REF: return scope.context.parameter(node.param_ref->number);
    case PG_QUERY__NODE__NODE_A_EXPR: return bind_operator(scope, *node.a_expr);
    case PG_QUERY__NODE__NODE_BOOL_EXPR: return bind_connective(scope, *node.bool_expr);
    case PG_QUERY__NODE__NODE_FUNC_CALL: return bind_function(scope, *node.func_call);
    case PG_QUERY__NODE__NODE_TYPE_CAST: return bind_cast(scope, *node.type_cast);
    case PG_QUERY__NODE__NODE_NULL_TEST: return bind_null_test(scope, *node.null_test);
    case PG_QUERY__NODE__NODE_BOOLEAN_TEST: return bind_boolean_test(scope, *node.boolean_test);
    case PG_QUERY__NODE__NODE_CASE_EXPR: return bind_case(scope, *node.case_expr);
    case PG_QUERY__NODE__NODE_SUB_LINK: return bind_subquery(scope, *node.sub_link);
    case PG_QUERY__NODE__NODE_A_ARRAY_EXPR: return bind_array(scope, *node.a_array_expr, {});
    case PG_QUERY__NODE__NODE_A_INDIRECTION: return bind_indirection(scope, *node.a_indirection);
    case PG_QUERY__NODE__NODE_COLLATE_CLAUSE: return bind_collate(scope, *node.collate_clause);
    case PG_QUERY__NODE__NODE_GROUPING_FUNC: return bind_grouping(scope, *node.grouping_func);
    case PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION:
      return bind_value_function(scope, *node.sqlvalue_function);
    case PG_QUERY__NODE__NODE_COALESCE_EXPR:
      return bind_choice(scope, ExpressionKind::Coalesce, PG_LIST(*node.coalesce_expr, args),
                         "COALESCE");
    case PG_QUERY__NODE__NODE_MIN_MAX_EXPR: {
      const bool is_least = node.min_max_expr->op == PG_QUERY__MIN_MAX_OP__IS_LEAST;
      return bind_choice(scope, is_least ? ExpressionKind::Least : ExpressionKind::Greatest,
                         PG_LIST(*node.min_max_expr, args), is_least ? "LEAST" : "GREATEST");
    }
    case PG_QUERY__NODE__NODE_SET_TO_DEFAULT:
      throw Error(sqlstate::kSyntaxError, "DEFAULT is not allowed in this context");
    case PG_QUERY__NODE__NODE_ROW_EXPR: throw not_supported("a row as a value");
    case PG_QUERY__NODE__NODE_NAMED_ARG_EXPR: throw not_supported("a named argument of a function");
    case PG_QUERY__NODE__NODE_CURRENT_OF_EXPR: throw not_supported("WHERE CURRENT OF");
    case PG_QUERY__NODE__NODE_XML_EXPR:
    case PG_QUERY__NODE__NODE_XML_SERIALIZE: throw not_supported("XML");
    default: throw not_supported(fmt::format("an expression of the kind {}", pg::kind_name(node)));
  }
}

ExpressionPtr bind_conjunct(Scope& scope, const pg::Node& node, std::string_view construct) {
  const auto level = scope.context.descend();
  const pg::BoolExpr* connective = PG_AS(node, BOOL_EXPR, bool_expr);
  if (connective != nullptr && connective->boolop == PG_QUERY__BOOL_EXPR_TYPE__AND_EXPR) {
    Expressions terms;
    for (const pg::Node* term : PG_LIST(*connective, args)) {
      terms.push_back(bind_conjunct(scope, *term, "AND"));
    }
    return all_of(terms);
  }
  const pg::AExpr* any = PG_AS(node, A_EXPR, a_expr);
  if (any != nullptr && any->kind == PG_QUERY__A__EXPR__KIND__AEXPR_OP_ANY) {
    return at_location(any->location, [&] { return bind_quantified(scope, *any, true); });
  }
  return bind_condition(scope, node, construct);
}

}  // namespace

ExpressionPtr bind_expression(Scope& scope, const pg::Node& node) {
  const auto level = scope.context.descend();
  try {
    return bind_node(scope, node);
  } catch (Error& error) {
    if (error.position == Error::kNoPosition) error.position = pg::location(node);
    throw;
  }
}

Expressions bind_expressions(Scope& scope, pg::List nodes) {
  Expressions values;
  values.reserve(nodes.size());
  for (const pg::Node* node : nodes) values.push_back(bind_expression(scope, *node));
  return values;
}

ExpressionPtr bind_with_literals_kept(Scope& scope, const pg::Node& node) {
  const Override keep(scope.context.keep_literals, true);
  return bind_expression(scope, node);
}

ExpressionPtr bind_condition(Scope& scope, const pg::Node& node, std::string_view construct) {
  ExpressionPtr value = bind_expression(scope, node);
  if (value->type.id == TypeId::Boolean) return value;
  return at_location(pg::location(node), [&] {
    return coerce_argument(scope.context, std::move(value), TypeId::Boolean, construct);
  });
}

ExpressionPtr bind_filter(Scope& scope, const pg::Node* node, Clause clause) {
  if (!pg::is_set(node)) return nullptr;
  const Override in_clause(scope.clause, clause);
  return bind_conjunct(scope, *node,
                       clause == Clause::JoinCondition ? "JOIN/ON" : describe(clause));
}

Expressions bind_row(Scope& scope, const pg::Node& node) {
  const pg::RowExpr* row = PG_AS(node, ROW_EXPR, row_expr);
  if (row == nullptr) {
    if (const std::optional<Fields> whole = bind_whole_row(scope, node)) return values_of(*whole);
    return {bind_expression(scope, node)};
  }
  Expressions values;
  for (const pg::Node* member : PG_LIST(*row, args)) {
    if (const std::optional<Fields> expanded = expand_star(scope, *member)) {
      for (const Field& field : *expanded) values.push_back(field.value);
    } else {
      values.push_back(bind_expression(scope, *member));
    }
  }
  return values;
}

ExpressionPtr computed_once(Scope& scope, ExpressionPtr value) {
  constexpr Clause kWithPrecomputing[] = {
      Clause::SelectList, Clause::Where,     Clause::Set,           Clause::Values,
      Clause::Argument,   Clause::Transform, Clause::CopyCondition, Clause::ConflictCondition};
  if (!is_volatile(value) || std::ranges::count(kWithPrecomputing, scope.clause) == 0) return value;
  return scope.context.define(scope.precomputed, std::move(value));
}

ExpressionPtr reusable(Scope& scope, ExpressionPtr value, size_t times) {
  if (times == 0) return value;
  value = computed_once(scope, std::move(value));
  if (is_volatile(value)) {
    throw not_supported(
        fmt::format("a volatile operand of CASE or NULLIF in {}", describe(scope.clause)));
  }
  scope.context.charge_copies(value, times);
  return value;
}

}  // namespace tine::binder
