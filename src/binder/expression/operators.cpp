#include "binder/expression/operators.hpp"

#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/arrays.hpp"
#include "binder/expression/collations.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/functions.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/subqueries.hpp"
#include "binder/expression/typing.hpp"

namespace tine::binder {
namespace {

bool is_pattern_match(std::string_view symbol) {
  if (symbol.starts_with('!')) symbol.remove_prefix(1);
  return symbol == "~~" || symbol == "~~*" || symbol == "~" || symbol == "~*";
}

/// Whether a LIKE pattern, such as 'abc%', matches text with and without trailing blanks alike.
bool ignores_padding(const ExpressionPtr& pattern) {
  if (!is_constant(pattern) || pattern->value.is_null() ||
      pattern->type.physical() != Physical::String) {
    return false;
  }
  const std::string_view text = pattern->value.datum().string.view();
  const size_t last = text.find_last_not_of('%');
  return text.ends_with('%') &&
         (last == text.npos || (text[last] != ' ' && text[last] != '_' && text[last] != '\\'));
}

ExpressionPtr match_pattern(Context& context, std::string_view symbol, ExpressionPtr text,
                            const ExpressionPtr& pattern) {
  const bool negated = symbol.starts_with('!');
  if (negated) symbol.remove_prefix(1);
  // Patterns see the blanks of char(n), which is held without them.
  if (const Type type = text->type; type.id == TypeId::Char) {
    text = cast_keeping_collation(context, std::move(text), TypeId::Text);
    if (type.length > 0 && !(symbol.starts_with("~~") && ignores_padding(pattern))) {
      text = invoke(context, "rpad", {std::move(text), integer_constant(type.length)});
    }
  }
  ExpressionPtr match = invoke(context, symbol, {std::move(text), fold(pattern)});
  return negated ? negation(std::move(match)) : match;
}

/// In a procedure, `w.id = id` compares a column with a variable on purpose.
Expressions bind_compared(Scope& scope, const pg::Node& node, const pg::Node& other) {
  const pg::ColumnRef* column = PG_AS(other, COLUMN_REF, column_ref);
  if (scope.context.origin.variables != nullptr && column != nullptr && column->n_fields > 1 &&
      !bare_name(node).empty()) {
    return {bind_name(scope, *node.column_ref, true)};
  }
  return bind_row(scope, node);
}

ExpressionPtr bind_comparison(Scope& scope, Comparison comparison, const pg::AExpr& node) {
  const auto bind_side = [&](const pg::Node& side, const pg::Node& other) {
    Expressions values = bind_compared(scope, side, other);
    // Ordering rows tests each member but the last twice.
    for (size_t i = 0; i + 1 < values.size() && is_ordering(comparison); ++i)
      values[i] = computed_once(scope, std::move(values[i]));
    return values;
  };
  const Expressions left = bind_side(*node.lexpr, *node.rexpr);
  const pg::SubLink* link = PG_AS(*node.rexpr, SUB_LINK, sub_link);
  if (left.size() > 1 && link != nullptr &&
      link->sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXPR_SUBLINK) {
    return compare_rows(scope.context, comparison, left,
                        bind_row_subquery(scope, *link, left.size()));
  }
  Expressions right = bind_side(*node.rexpr, *node.lexpr);
  if (left.size() == 1 && right.size() == 1) {
    return compare_values(scope.context, comparison, left.front(), std::move(right.front()));
  }
  return compare_rows(scope.context, comparison, left, right);
}

ExpressionPtr bind_symbol(Scope& scope, const pg::AExpr& node) {
  const std::string symbol = operator_symbol(PG_LIST(node, name));
  if (!pg::is_set(node.lexpr)) {
    return invoke(scope.context, symbol, {bind_expression(scope, *node.rexpr)});
  }
  if (const std::optional<Comparison> comparison = find_comparison(symbol)) {
    return bind_comparison(scope, *comparison, node);
  }
  ExpressionPtr left = bind_expression(scope, *node.lexpr);
  // The plan and the code for a match depend on the pattern.
  ExpressionPtr right = is_pattern_match(symbol) ? bind_with_literals_kept(scope, *node.rexpr)
                                                 : bind_expression(scope, *node.rexpr);
  return apply_operator(scope.context, symbol, std::move(left), std::move(right));
}

ExpressionPtr bind_distinct(Scope& scope, const pg::AExpr& node) {
  ExpressionPtr same = bind_comparison(scope, Comparison::NotDistinct, node);
  return node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_DISTINCT ? negation(std::move(same)) : same;
}

ExpressionPtr bind_nullif(Scope& scope, const pg::AExpr& node) {
  Context& context = scope.context;
  ExpressionPtr value = bind_expression(scope, *node.lexpr);
  ExpressionPtr other = bind_expression(scope, *node.rexpr);
  // The result has the type that PostgreSQL's equality operator takes on its left.
  const Type compared = operand_type(Comparison::Equal, value->type, other->type);
  if (value->type.id == TypeId::Unknown || (compared.is_float() && !value->type.is_float())) {
    value = coerce(context, std::move(value), compared);
  } else if (value->type.is_integer() && !compared.is_integer() && compared.is_number()) {
    value = coerce(context, std::move(value), Type::decimal(19, 0));
  }
  value = reusable(scope, std::move(value));
  return if_then(compare_values(context, Comparison::Equal, value, std::move(other)),
                 null_of(value->type), value);
}

ExpressionPtr bind_listed_values(Scope& scope, ExpressionPtr value, pg::List nodes) {
  Expressions items = bind_expressions(scope, nodes);
  // An item that names a column of this level is compared on its own.
  const algebra::ColumnSet columns = scope.columns();
  std::vector<ExpressionPtr*> fixed;
  for (ExpressionPtr& item : items) {
    if (!used_columns(*item).intersects(columns)) fixed.push_back(&item);
  }
  unify_in_list(scope.context, value, fixed);
  return is_among(scope.context, std::move(value), std::move(items));
}

ExpressionPtr bind_in_list(Scope& scope, const pg::AExpr& node) {
  Context& context = scope.context;
  const pg::List items = pg::items(*node.rexpr);
  const Expressions left = bind_row(scope, *node.lexpr);
  ExpressionPtr found;
  if (node.lexpr->node_case != PG_QUERY__NODE__NODE_ROW_EXPR && left.size() == 1) {
    found = bind_listed_values(scope, left.front(), items);
  } else {
    for (const ExpressionPtr& value : left) context.charge_copies(value, items.size() - 1);
    Expressions matches;
    for (const pg::Node* item : items) {
      matches.push_back(compare_rows(context, Comparison::Equal, left, bind_row(scope, *item)));
    }
    if (scope.clause == Clause::Where) found = join_with_listed_rows(context, matches);
    if (!found) found = any_of(matches);
  }
  return pg::string(*node.name[0]) == "=" ? found : negation(std::move(found));
}

ExpressionPtr bind_between(Scope& scope, const pg::AExpr& node) {
  Context& context = scope.context;
  const bool symmetric = node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN_SYM ||
                         node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN_SYM;
  const bool negated = node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN ||
                       node.kind == PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN_SYM;
  const pg::List bounds = pg::items(*node.rexpr);
  const Expressions value = bind_row(scope, *node.lexpr);
  const Expressions low = bind_compared(scope, *bounds[0], *node.lexpr);
  const Expressions high = bind_compared(scope, *bounds[1], *node.lexpr);
  const auto test = [&](Comparison comparison, const Expressions& bound) {
    ExpressionPtr result =
        compare_rows(context, negated ? opposite(comparison) : comparison, value, bound);
    if (symmetric) context.charge_copies(result);
    return result;
  };
  const auto within = [&](const Expressions& from, const Expressions& to) {
    const Expressions terms = {test(Comparison::GreaterEqual, from),
                               test(Comparison::LessEqual, to)};
    return negated ? any_of(terms) : all_of(terms);
  };
  for (const ExpressionPtr& member : value) context.charge_copies(member);
  if (!symmetric) return within(low, high);
  const Expressions both_ways = {within(low, high), within(high, low)};
  return negated ? all_of(both_ways) : any_of(both_ways);
}

}  // namespace

ExpressionPtr bind_operator(Scope& scope, const pg::AExpr& node) {
  switch (node.kind) {
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ANY:
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL: return bind_quantified(scope, node, false);
    case PG_QUERY__A__EXPR__KIND__AEXPR_DISTINCT:
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_DISTINCT: return bind_distinct(scope, node);
    case PG_QUERY__A__EXPR__KIND__AEXPR_NULLIF: return bind_nullif(scope, node);
    case PG_QUERY__A__EXPR__KIND__AEXPR_IN: return bind_in_list(scope, node);
    case PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN:
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN:
    case PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN_SYM:
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN_SYM: return bind_between(scope, node);
    default: return bind_symbol(scope, node);
  }
}

std::string operator_symbol(pg::List name) {
  if (name.empty()) return "=";  // IN (subquery) names none.
  return built_in_name(name, "operator");
}

ExpressionPtr apply_operator(Context& context, std::string_view symbol, ExpressionPtr left,
                             ExpressionPtr right) {
  if (const std::optional<Comparison> comparison = find_comparison(symbol)) {
    return compare_values(context, *comparison, std::move(left), std::move(right));
  }
  if (is_pattern_match(symbol)) {
    return match_pattern(context, symbol, std::move(left), right);
  }
  return invoke(context, symbol, {std::move(left), std::move(right)});
}

}  // namespace tine::binder
