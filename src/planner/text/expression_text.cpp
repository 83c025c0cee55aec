#include "planner/text/expression_text.hpp"

#include <fmt/core.h>

#include <cctype>
#include <span>

#include "catalog/table.hpp"
#include "planner/logic/narrowing.hpp"
#include "types/text_form.hpp"

namespace tine::planner {
namespace {

// In the order of their enumerations.
constexpr std::string_view kComparisonNames[] = {
    "=", "<>", "<", "<=", ">", ">=", "IS NOT DISTINCT FROM"};
constexpr std::string_view kAggregateNames[] = {"count",   "count",   "sum",     "min",
                                                "max",     "any",     "bit_and", "bit_or",
                                                "bit_xor", "collect", "gather",  "comoment"};
constexpr std::string_view kWindowNames[] = {
    "",      "row_number", "rank", "dense_rank",  "percent_rank", "cume_dist",
    "ntile", "lag",        "lead", "first_value", "last_value",   "nth_value"};

std::string constant_text(const Value& value) {
  if (value.is_null()) return "NULL";
  const TypeId id = value.type().id;
  if (id == TypeId::Boolean) return value.datum().integer != 0 ? "true" : "false";
  if (id >= TypeId::RegClass && id <= TypeId::RegNamespace) {
    return std::to_string(value.datum().integer);
  }
  const std::string text = to_text(value.type(), value.datum());
  return value.type().is_number() ? text : "'" + text + "'";
}

bool is_operator(const Expression& call) {
  return call.kind == ExpressionKind::Call &&
         std::ispunct(static_cast<unsigned char>(call.function->name[0])) != 0;
}

}  // namespace

ExpressionText::ExpressionText(const Statement& statement) : statement_(statement) {
  std::vector<const TableAccess*> scans;
  std::unordered_map<std::string_view, int> uses;
  for_each_query(statement, [&](const Query& query) {
    uses.clear();
    scans.clear();
    for_each_operator(*query.root, [&](const Operator& op) {
      if (const TableAccess* scan = table_access(op)) scans.push_back(scan);
    });
    for (const TableAccess* scan : scans) {
      for (const catalog::Column& column : scan->table->columns) ++uses[column.name];
    }
    for (const TableAccess* scan : scans) {
      const std::string prefix = (scan->alias.empty() ? scan->table->name : scan->alias) + ".";
      for (const TableColumn& read : scan->columns) {
        const std::string& name = scan->table->columns[read.position].name;
        names_[read.column.id] = uses[name] > 1 ? prefix + name : name;
      }
    }
  });
}

std::string ExpressionText::operator()(const Column& column) const {
  const auto name = names_.find(column.id);
  return name == names_.end() ? fmt::format("#{}", column.id) : name->second;
}

std::string ExpressionText::operator()(const SortKey& key) const {
  std::string text = (*this)(key.value) + (key.descending ? " DESC" : "");
  if (key.nulls_first != key.descending) text += key.nulls_first ? " NULLS FIRST" : " NULLS LAST";
  return text;
}

std::string ExpressionText::operator()(const Definition& definition) const {
  return fmt::format("{} := {}", (*this)(definition.column), (*this)(definition.value));
}

std::string ExpressionText::operator()(const AggregateCall& call) const {
  std::string text = fmt::format(
      "{} := {}({}{}", (*this)(call.result), kAggregateNames[static_cast<size_t>(call.function)],
      call.distinct ? "DISTINCT " : "", call.argument ? (*this)(call.argument) : "*");
  text += call.order.empty() ? ")" : fmt::format(" ORDER BY {})", list(call.order));
  return call.filter ? fmt::format("{} FILTER ({})", text, (*this)(call.filter)) : text;
}

std::string ExpressionText::operator()(const WindowCall& call) const {
  const std::string_view name = call.function == WindowFunction::Aggregate
                                    ? kAggregateNames[static_cast<size_t>(call.aggregate)]
                                    : kWindowNames[static_cast<size_t>(call.function)];
  return fmt::format("{} := {}({})", (*this)(call.result), name, list(call.arguments));
}

std::string ExpressionText::operand(const ExpressionPtr& expression) const {
  const ExpressionKind kind = expression->kind;
  const bool is_compound = is_operator(*expression) || kind == ExpressionKind::In ||
                           (kind >= ExpressionKind::Compare && kind <= ExpressionKind::IsNull);
  return is_compound ? "(" + (*this)(expression) + ")" : (*this)(expression);
}

std::string ExpressionText::infix(const Expressions& operands, std::string_view symbol) const {
  std::string text = operand(operands[0]);
  for (size_t i = 1; i < operands.size(); ++i) {
    text += fmt::format(" {} {}", symbol, operand(operands[i]));
  }
  return text;
}

std::string ExpressionText::call_text(const Expression& call) const {
  const std::string& name = call.function->name;
  if (is_cast(call)) {
    return fmt::format("{}::{}", operand(call.arguments[0]), to_string(call.type));
  }
  if (!is_operator(call)) return fmt::format("{}({})", name, list(call.arguments));
  if (call.arguments.size() == 1) return name + operand(call.arguments[0]);
  return infix(call.arguments, call.function->intrinsic == Intrinsic::Like ? "LIKE" : name);
}

std::string ExpressionText::case_text(const Expressions& arguments) const {
  std::string text = "CASE";
  for (size_t i = 0; i + 1 < arguments.size(); i += 2) {
    text += fmt::format(" WHEN {} THEN {}", (*this)(arguments[i]), (*this)(arguments[i + 1]));
  }
  return fmt::format("{} ELSE {} END", text, (*this)(arguments.back()));
}

std::string ExpressionText::operator()(const ExpressionPtr& expression) const {
  const Expressions& arguments = expression->arguments;
  switch (expression->kind) {
    case ExpressionKind::Constant: return constant_text(expression->value);
    case ExpressionKind::Column: return (*this)(Column{expression->index});
    case ExpressionKind::Parameter:
      if (!expression->value.is_null()) return constant_text(expression->value);
      return fmt::format("${}", expression->index + 1);
    case ExpressionKind::Variable:
      return ":" + statement_.procedure->variables[expression->index].name;
    case ExpressionKind::Call: return call_text(*expression);
    case ExpressionKind::Relabel: return operand(arguments[0]);
    case ExpressionKind::Compare:
      return infix(arguments, kComparisonNames[static_cast<size_t>(expression->comparison)]);
    case ExpressionKind::And: return infix(arguments, "AND");
    case ExpressionKind::Or: return infix(arguments, "OR");
    case ExpressionKind::Not: return "NOT " + operand(arguments[0]);
    case ExpressionKind::IsNull: return operand(arguments[0]) + " IS NULL";
    case ExpressionKind::Case: return case_text(arguments);
    case ExpressionKind::Coalesce: return fmt::format("coalesce({})", list(arguments));
    case ExpressionKind::Greatest: return fmt::format("greatest({})", list(arguments));
    case ExpressionKind::Least: return fmt::format("least({})", list(arguments));
    case ExpressionKind::In:
      return fmt::format("{} IN ({})", operand(arguments[0]),
                         list(std::span(arguments).subspan(1)));
    case ExpressionKind::Subquery: break;
  }
  return "(subquery)";
}

}  // namespace tine::planner
