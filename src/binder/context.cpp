#include "binder/context.hpp"

#include <algorithm>
#include <charconv>

#include "algebra/traversal.hpp"
#include "parser/limits.hpp"

namespace tine::binder {
namespace {

constexpr size_t kMaxColumns = 500'000;
constexpr size_t kMaxCopiedNodes = 1'000'000;

Error too_complex() { return {sqlstate::kStatementTooComplex, "statement is too complex"}; }

}  // namespace

Context::Context(const BindOptions& options, std::string_view text)
    : options(options), catalog(options.catalog), origin{.path = &options.path}, text_(text) {
  statement.parameters.assign(options.parameter_types.begin(), options.parameter_types.end());
  if (!options.lift_literals) return;
  // Lifted literals are numbered after the parameters, so those are counted first.
  parser::Lexer lexer(text);
  for (parser::Token token = lexer.next(); token.kind != parser::TokenKind::End;
       token = lexer.next()) {
    if (token.is_literal()) literals_.push_back(token);
    if (token.kind != parser::TokenKind::Parameter || !options.allow_parameters) continue;
    size_t number = 0;
    std::from_chars(token.text.data() + 1, token.text.data() + token.text.size(), number);
    if (number > statement.parameters.size() && number <= parser::kMaxParameters) {
      statement.parameters.resize(number);
    }
  }
}

Column Context::new_column(Type type) {
  if (statement.next_id > kMaxColumns) throw too_complex();
  return statement.new_column(type);
}

ExpressionPtr Context::define(std::vector<Definition>& definitions, ExpressionPtr value) {
  const Column column = new_column(value->type);
  definitions.push_back({column, std::move(value)});
  return reference(column);
}

ExpressionPtr Context::parameter(int number) {
  std::vector<Type>& types = statement.parameters;
  const bool may_add = options.allow_parameters && statement.lifted.empty();
  const size_t limit = may_add ? parser::kMaxParameters : types.size();
  if (number < 1 || static_cast<size_t>(number) > limit || origin.stored ||
      origin.variables != nullptr) {
    throw Error(sqlstate::kUndefinedParameter, "there is no parameter ${}", number);
  }
  types.resize(std::max<size_t>(types.size(), number));
  return algebra::parameter(number - 1, types[number - 1]);
}

ExpressionPtr Context::infer_parameter(const Expression& untyped, Type type) {
  Type& inferred = statement.parameters[untyped.index];
  if (inferred.id == TypeId::Unknown) inferred = type.unmodified();
  return algebra::parameter(untyped.index, inferred);
}

std::optional<uint32_t> Context::find_literal(int location, bool negative) const {
  if (location < 0 || keep_literals || origin.stored) return std::nullopt;
  const auto offset = static_cast<uint32_t>(location);
  const auto token = std::ranges::lower_bound(literals_, offset, {}, &parser::Token::offset);
  if (token == literals_.end()) return std::nullopt;
  // The parser folds signs into a number, which then has the place of the first.
  const std::string_view before = text_.substr(offset, token->offset - offset);
  if (negative ? before != "-" && before != "- " : !before.empty()) return std::nullopt;
  return static_cast<uint32_t>(token - literals_.begin());
}

ExpressionPtr Context::lift(uint32_t token, bool negated, Value value) {
  const Type type = value.type();
  const size_t index = statement.parameters.size() + statement.lifted.size();
  statement.lifted.push_back({token, type, negated});
  return algebra::parameter(static_cast<uint32_t>(index), type, std::move(value));
}

// An Unknown constant never leaves the binder, so its `index` is free to find its literal.

ExpressionPtr Context::quoted(std::string_view text, QuotedLiteral literal) {
  quoted_.push_back(literal);
  return std::make_shared<const Expression>(
      Expression{.value = Value(TypeId::Unknown, Datum::of_string(text)),
                 .index = static_cast<uint32_t>(quoted_.size())});
}

QuotedLiteral Context::quoted_literal(const Expression& constant) const {
  return constant.index == 0 ? QuotedLiteral() : quoted_[constant.index - 1];
}

void Context::note_use(const catalog::Object& object, algebra::ObjectUse::Action action) {
  const algebra::ObjectUse use{object.id, action, origin.view != nullptr ? origin.view->id : 0};
  if (std::ranges::count(statement.uses, use) == 0) statement.uses.push_back(use);
}

void Context::charge_copies(const ExpressionPtr& value, size_t times) {
  if (value->arguments.empty() && value->kind != ExpressionKind::Subquery) return;
  const auto charge = [&](const auto& self, const Expression& expression) -> void {
    algebra::any_part(expression, [&](const Expression& part) {
      copied_nodes_ += times;
      if (copied_nodes_ > kMaxCopiedNodes) throw too_complex();
      if (part.kind != ExpressionKind::Subquery) return false;
      for_each_operator(*part.subquery.plan, [&](const algebra::Operator& op) {
        for_each_expression(op, [&](const ExpressionPtr& inner) { self(self, *inner); });
      });
      return false;
    });
  };
  if (times > 0) charge(charge, *value);
}

Override<int> Context::descend(int levels) {
  // Each text is within the limit, but views add theirs to that of the text that names them.
  if (depth_ + levels > parser::kMaxStatementDepth + parser::kMaxStatementDepth / 2)
    throw too_complex();
  return {depth_, depth_ + levels};
}

algebra::Statement Context::finish() {
  for (size_t i = 0; i < statement.parameters.size(); ++i) {
    if (statement.parameters[i].id != TypeId::Unknown) continue;
    throw Error(sqlstate::kIndeterminateDatatype, "could not determine data type of parameter ${}",
                i + 1);
  }
  return std::move(statement);
}

}  // namespace tine::binder
