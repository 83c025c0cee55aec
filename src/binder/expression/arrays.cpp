#include "binder/expression/arrays.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/operators.hpp"
#include "binder/expression/subqueries.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/table_functions.hpp"
#include "functions/lowering.hpp"
#include "types/array.hpp"
#include "types/type_info.hpp"

namespace tine::binder {
namespace {

/// `value symbol ANY (...)` or ALL, without the elements.
struct Quantified {
  ExpressionPtr test(Context& context, ExpressionPtr element) const {
    return coerce_argument(context, apply_operator(context, symbol, value, std::move(element)),
                           TypeId::Boolean, "ANY or ALL");
  }

  ExpressionPtr value;
  std::string symbol;
  bool is_all = false;
};

ExpressionPtr test_listed(Scope& scope, Quantified quantified, Expressions elements) {
  Context& context = scope.context;
  if (quantified.symbol == (quantified.is_all ? "<>" : "=")) {
    ExpressionPtr found = is_among(context, quantified.value, std::move(elements));
    return quantified.is_all ? negation(std::move(found)) : found;
  }
  if (elements.size() > 1) quantified.value = computed_once(scope, std::move(quantified.value));
  context.charge_copies(quantified.value, elements.size());
  for (ExpressionPtr& element : elements) element = quantified.test(context, std::move(element));
  return quantified.is_all ? all_of(elements) : any_of(elements);
}

/// As a subquery, which the planner can turn into a join. It takes a NULL array for an empty one.
ExpressionPtr test_unnested(Context& context, const Quantified& quantified, ExpressionPtr array) {
  SetFunction elements = call_table_function(context, "unnest", {std::move(array)});
  ExpressionPtr test = quantified.test(context, elements.fields.front().value);
  if (!quantified.is_all) return any_row(std::move(elements.scan), std::move(test));
  return negation(any_row(std::move(elements.scan), negation(std::move(test))));
}

ExpressionPtr test_by_function(Context& context, const Quantified& quantified,
                               Comparison comparison, ExpressionPtr array) {
  if (quantified.is_all) comparison = opposite(comparison);
  const Type element = array->type.element();
  const Type type = operand_type(comparison, quantified.value->type, element);
  if (!is_relabeling(element, type) || element.physical() != type.physical()) {
    array = coerce(context, std::move(array), array_type(type), CastContext::Explicit);
  }
  const auto holds = [&](std::initializer_list<Comparison> comparisons) {
    return boolean_constant(std::ranges::count(comparisons, comparison) > 0);
  };
  using enum Comparison;
  ExpressionPtr found = algebra::call(
      &lowering::kAnyElement, TypeId::Boolean,
      {coerce(context, quantified.value, type, CastContext::Assignment), std::move(array),
       holds({Less, LessEqual, NotEqual}), holds({Equal, LessEqual, GreaterEqual}),
       holds({Greater, GreaterEqual, NotEqual})});
  return quantified.is_all ? negation(std::move(found)) : found;
}

Expressions constant_elements(const Value& array) {
  const Type type = array.type().element();
  Expressions elements;
  for (ArrayReader reader(type, array.datum()); !reader.at_end();) {
    elements.push_back(algebra::constant(Value(type, reader.next())));
  }
  return elements;
}

Expressions bind_elements(Scope& scope, const pg::AArrayExpr& node) {
  for (const pg::Node* element : PG_LIST(node, elements)) {
    if (element->node_case == PG_QUERY__NODE__NODE_A_ARRAY_EXPR) {
      throw not_supported("an array of several dimensions");
    }
  }
  return bind_expressions(scope, PG_LIST(node, elements));
}

}  // namespace

ExpressionPtr bind_array(Scope& scope, const pg::AArrayExpr& node, Type type) {
  Context& context = scope.context;
  Expressions elements = bind_elements(scope, node);
  if (type.id == TypeId::Unknown) {
    if (elements.empty()) {
      throw Error(sqlstate::kIndeterminateDatatype, "cannot determine type of empty array")
          .with_hint("Explicitly cast to the desired type, for example ARRAY[]::integer[].");
    }
    type = array_type(unify(context, elements, "ARRAY", Scales::Keep));
  }
  if (elements.empty()) {
    Scratch scratch;
    return algebra::constant(Value(type, make_array(type.element(), {}, scratch)));
  }
  for (ExpressionPtr& element : elements) {
    element = coerce(context, std::move(element), type.element(), CastContext::Explicit);
  }
  return coerce(context, invoke(context, "array_construct", std::move(elements)), type,
                CastContext::Explicit);
}

ExpressionPtr bind_subscript(Scope& scope, ExpressionPtr array, const pg::AIndices& subscript) {
  if (!array->type.is_array()) {
    throw Error(sqlstate::kDatatypeMismatch,
                "cannot subscript type {} because it does not support subscripting",
                type_name(array->type));
  }
  const auto index = [&](const pg::Node* node, int32_t if_absent) {
    if (!pg::is_set(node)) return integer_constant(if_absent);
    return coerce_argument(scope.context, bind_expression(scope, *node), TypeId::Integer,
                           "an array subscript");
  };
  if (!subscript.is_slice) {
    return invoke(scope.context, "array_subscript", {std::move(array), index(subscript.uidx, 0)});
  }
  return invoke(
      scope.context, "array_slice",
      {std::move(array), index(subscript.lidx, INT32_MIN), index(subscript.uidx, INT32_MAX)});
}

ExpressionPtr bind_quantified(Scope& scope, const pg::AExpr& node, bool filter) {
  Context& context = scope.context;
  const Quantified quantified{bind_expression(scope, *node.lexpr),
                              operator_symbol(PG_LIST(node, name)),
                              node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL};
  const pg::AArrayExpr* listed = PG_AS(*node.rexpr, A_ARRAY_EXPR, a_array_expr);
  if (listed != nullptr && listed->n_elements > 0) {
    Expressions elements = bind_elements(scope, *listed);
    unify(context, elements, "ARRAY", Scales::Align);
    return test_listed(scope, quantified, std::move(elements));
  }

  ExpressionPtr array = bind_with_literals_kept(scope, *node.rexpr);
  if (array->type.id == TypeId::Unknown) {
    const Type element = operand_type(Comparison::Equal, quantified.value->type, TypeId::Unknown);
    array = coerce(context, std::move(array), array_type(element));
  }
  if (!array->type.is_array()) {
    throw Error(sqlstate::kWrongObjectType, "op ANY/ALL (array) requires array on right side");
  }
  array = fold(array);
  if (is_null_constant(array)) return null_of(TypeId::Boolean);
  if (is_constant(array)) return test_listed(scope, quantified, constant_elements(array->value));

  const std::optional<Comparison> comparison = find_comparison(quantified.symbol);
  if (filter && (!comparison || (comparison == Comparison::Equal && scope.clause == Clause::Where &&
                                 algebra::used_columns(*array).empty()))) {
    return test_unnested(context, quantified, std::move(array));
  }
  if (comparison) return test_by_function(context, quantified, *comparison, std::move(array));
  context.charge_copies(array);
  return if_then(is_not_null(array), test_unnested(context, quantified, array));
}

}  // namespace tine::binder
