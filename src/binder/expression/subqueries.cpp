#include "binder/expression/subqueries.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/operators.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/query.hpp"
#include "functions/collected.hpp"
#include "functions/lowering.hpp"
#include "types/type_info.hpp"

namespace tine::binder {
namespace {

using algebra::Subquery;

ExpressionPtr subquery_expression(Subquery subquery, Type type, Expressions arguments = {}) {
  return std::make_shared<const Expression>(Expression{.kind = ExpressionKind::Subquery,
                                                       .type = type,
                                                       .arguments = std::move(arguments),
                                                       .subquery = std::move(subquery)});
}

ExpressionPtr only_value(std::shared_ptr<const algebra::Operator> plan, Column column) {
  return subquery_expression({Subquery::Kind::Scalar, std::move(plan), column}, column.type);
}

BoundQuery bind_inner_query(Scope& scope, const pg::SubLink& link) {
  if (scope.clause == Clause::Check || scope.clause == Clause::Default ||
      scope.clause == Clause::Transform || scope.clause == Clause::CopyCondition) {
    throw Error(sqlstate::kFeatureNotSupported, "cannot use subquery in {}",
                describe(scope.clause));
  }
  return bind_query(scope.context, &scope, *link.subselect->select_stmt);
}

BoundQuery bind_columns(Scope& scope, const pg::SubLink& link, size_t width) {
  BoundQuery query = bind_inner_query(scope, link);
  if (query.fields.size() != width) {
    const bool is_single = width == 1 && !pg::is_set(link.testexpr);
    const char* excess = query.fields.size() > width ? "many" : "few";
    throw(is_single ? Error(sqlstate::kSyntaxError, "subquery must return only one column")
                    : Error(sqlstate::kSyntaxError, "subquery has too {} columns", excess))
        .at(link.location);
  }
  materialize(scope.context, query);
  return query;
}

ExpressionPtr bind_quantified_subquery(Scope& scope, const pg::SubLink& link) {
  Context& context = scope.context;
  const bool is_all = link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ALL_SUBLINK;
  const Expressions left = bind_row(scope, *link.testexpr);
  BoundQuery query = bind_columns(scope, link, left.size());
  const Expressions right = values_of(query.fields);
  const std::string symbol = operator_symbol(PG_LIST(link, oper_name));

  // ALL holds if no row fails the test.
  ExpressionPtr test;
  if (const std::optional<Comparison> comparison = find_comparison(symbol)) {
    test = compare_rows(context, is_all ? opposite(*comparison) : *comparison, left, right);
  } else if (left.size() == 1) {
    test = coerce_argument(context, apply_operator(context, symbol, left.front(), right.front()),
                           TypeId::Boolean, "ANY or ALL");
    if (is_all) test = negation(std::move(test));
  } else {
    throw not_supported(fmt::format("comparing rows by {}", symbol));
  }
  ExpressionPtr found = any_row(std::move(query.plan), std::move(test));
  return is_all ? negation(std::move(found)) : found;
}

ExpressionPtr bind_array_subquery(Scope& scope, const pg::SubLink& link) {
  Context& context = scope.context;
  BoundQuery query = bind_columns(scope, link, 1);
  const ExpressionPtr& element = query.fields.front().value;
  const Column values = context.new_column(lowering::Collected::kType);
  auto collect = algebra::make<algebra::Aggregate>(std::move(query.plan));
  collect->aggregates.push_back({.result = values,
                                 .function = algebra::AggregateFunction::Collect,
                                 .argument = element,
                                 .order = std::move(query.order)});
  const Column array = context.new_column(array_type(element->type));
  OperatorPtr plan = std::move(collect);
  add_map(plan, {{array, algebra::call(&lowering::kArrayOfValues, array.type,
                                       {reference(values), null_of(element->type)})}});
  return coalesce(only_value(std::move(plan), array),
                  coerce(context, context.quoted("{}", {}), array.type));
}

}  // namespace

ExpressionPtr bind_subquery(Scope& scope, const pg::SubLink& link) {
  switch (link.sub_link_type) {
    case PG_QUERY__SUB_LINK_TYPE__EXISTS_SUBLINK: {
      BoundQuery query = bind_inner_query(scope, link);
      for (Field& field : query.fields) {
        // The select list is dropped, but a parameter in it still needs a type.
        if (!is_constant(field.value)) with_type(scope.context, field.value);
      }
      return subquery_expression({Subquery::Kind::Exists, std::move(query.plan)}, TypeId::Boolean);
    }
    case PG_QUERY__SUB_LINK_TYPE__EXPR_SUBLINK: return bind_row_subquery(scope, link, 1).front();
    case PG_QUERY__SUB_LINK_TYPE__ARRAY_SUBLINK: return bind_array_subquery(scope, link);
    default: return bind_quantified_subquery(scope, link);
  }
}

Expressions bind_row_subquery(Scope& scope, const pg::SubLink& link, size_t width) {
  BoundQuery query = bind_columns(scope, link, width);
  const std::shared_ptr<const algebra::Operator> plan = std::move(query.plan);
  Expressions values;
  for (const Field& field : query.fields)
    values.push_back(only_value(plan, column_of(field.value)));
  scope.context.charge_copies(values.front(), width - 1);
  return values;
}

ExpressionPtr any_row(OperatorPtr plan, ExpressionPtr test) {
  return subquery_expression({Subquery::Kind::Any, std::move(plan)}, TypeId::Boolean,
                             {std::move(test)});
}

ExpressionPtr join_with_listed_rows(Context& context, const Expressions& matches) {
  constexpr size_t kFewListedRows = 32;
  if (matches.size() <= kFewListedRows) return nullptr;
  const Expressions& model = matches.front()->arguments;
  const auto is_like_model = [](const ExpressionPtr& term, const ExpressionPtr& first) {
    if (term->kind != ExpressionKind::Compare) return false;
    const Expression& tested = *term->arguments[0];
    const Expression& value = *term->arguments[1];
    return algebra::equal(tested, *first->arguments[0]) && !algebra::has_subquery(tested) &&
           algebra::volatility(tested) != Volatility::Volatile &&
           value.type == first->arguments[1]->type &&
           (value.kind == ExpressionKind::Constant || value.kind == ExpressionKind::Parameter);
  };
  auto values = algebra::make<algebra::Values>();
  for (const ExpressionPtr& match : matches) {
    if (match->kind != ExpressionKind::And ||
        !std::ranges::equal(match->arguments, model, is_like_model)) {
      return nullptr;
    }
    Expressions& row = values->rows.emplace_back();
    for (const ExpressionPtr& term : match->arguments) row.push_back(term->arguments[1]);
  }
  Expressions tests;
  for (const ExpressionPtr& term : model) {
    const Column column =
        values->columns.emplace_back(context.new_column(term->arguments[1]->type));
    tests.push_back(algebra::compare(Comparison::Equal, term->arguments[0], reference(column)));
  }
  return any_row(std::move(values), all_of(tests));
}

}  // namespace tine::binder
