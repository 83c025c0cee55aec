#include "binder/stored/stored_text.hpp"

#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/query.hpp"
#include "binder/query/relations.hpp"

namespace tine::binder {
namespace {

auto without_position(auto action) {
  try {
    return action();
  } catch (Error& error) {
    error.position = Error::kNoPosition;
    throw;
  }
}

}  // namespace

StoredText::StoredText(const catalog::StoredSql& stored, const BindOptions& options,
                       const Environment* session)
    : resolution{.session = session}, stored_(stored), options_(options), context_(options_) {
  context_.origin.stored = &stored;
  context_.origin.resolution = &resolution;
}

ExpressionPtr StoredText::bind_default(const catalog::Column& column) {
  return without_position([&] {
    parsed = parser::parse_expression(stored_.text);
    Scope scope(context_, nullptr);
    scope.clause = Clause::Default;
    return coerce_to_target(context_, bind_expression(scope, *parsed.node), column.type,
                            column.name);
  });
}

ExpressionPtr StoredText::bind_check(const catalog::Table& table) {
  return without_position([&] {
    parsed = parser::parse_expression(stored_.text);
    Scope scope(context_, nullptr);
    scope.clause = Clause::Check;
    scope.ranges.push_back(rule_range(context_, table, new_row(context_, table)));
    return bind_condition(scope, *parsed.node, "CHECK");
  });
}

std::vector<Type> StoredText::bind_query() {
  return without_position([&] {
    parsed = parser::parse(stored_.text);
    BoundQuery query = bind_statement(context_, nullptr, *parsed.node);
    materialize(context_, query);
    return types_of(values_of(query.fields));
  });
}

}  // namespace tine::binder
