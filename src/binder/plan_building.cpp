#include "binder/plan_building.hpp"
#include "algebra/analysis.hpp"

#include <utility>

namespace tine::binder {
namespace {

Expressions flatten(ExpressionKind connective, const Expressions& terms) {
  Expressions flat;
  for (const ExpressionPtr& term : terms) {
    if (term->kind == connective) {
      flat.insert(flat.end(), term->arguments.begin(), term->arguments.end());
    } else {
      flat.push_back(term);
    }
  }
  return flat;
}

}  // namespace

ExpressionPtr null_of(Type type) { return algebra::constant(Value::null(type)); }
ExpressionPtr boolean_constant(bool value) { return algebra::constant(Value::boolean(value)); }
ExpressionPtr integer_constant(int32_t value) { return algebra::constant(Value::integer(value)); }
ExpressionPtr bigint_constant(int64_t value) { return algebra::constant(Value::bigint(value)); }
ExpressionPtr text_constant(std::string_view value) {
  return algebra::constant(Value::text(value));
}

ExpressionPtr all_of(const Expressions& terms) {
  return conjunction(flatten(ExpressionKind::And, terms));
}

ExpressionPtr any_of(const Expressions& terms) {
  if (terms.empty()) return boolean_constant(false);
  if (terms.size() == 1) return terms.front();
  return compose(ExpressionKind::Or, TypeId::Boolean, flatten(ExpressionKind::Or, terms));
}

ExpressionPtr is_not_null(ExpressionPtr value) { return negation(is_null(std::move(value))); }

ExpressionPtr if_then(ExpressionPtr condition, ExpressionPtr value, ExpressionPtr otherwise) {
  const Type type = value->type;
  if (!otherwise) otherwise = null_of(type);
  return compose(ExpressionKind::Case, type,
                 {std::move(condition), std::move(value), std::move(otherwise)});
}

ExpressionPtr coalesce(ExpressionPtr value, ExpressionPtr fallback) {
  const Type type = value->type;
  return compose(ExpressionKind::Coalesce, type, {std::move(value), std::move(fallback)});
}

bool is_volatile(const ExpressionPtr& value) {
  return value && algebra::volatility(*value) == Volatility::Volatile;
}

std::vector<Type> types_of(const Expressions& values) {
  std::vector<Type> types;
  types.reserve(values.size());
  for (const ExpressionPtr& value : values) types.push_back(value->type);
  return types;
}

OperatorPtr single_row() {
  auto values = algebra::make<algebra::Values>();
  values->rows.emplace_back();
  return values;
}

void add_filter(OperatorPtr& plan, const ExpressionPtr& condition) {
  if (!condition) return;
  auto filter = algebra::make<algebra::Filter>(std::move(plan));
  filter->conditions = flatten(ExpressionKind::And, {condition});
  plan = std::move(filter);
}

void add_map(OperatorPtr& plan, std::vector<Definition> definitions) {
  if (definitions.empty()) return;
  auto map = algebra::make<algebra::Map>(std::move(plan));
  map->definitions = std::move(definitions);
  plan = std::move(map);
}

void add_sort(OperatorPtr& plan, std::vector<SortKey> keys) {
  if (keys.empty()) return;
  auto sort = algebra::make<algebra::Sort>(std::move(plan));
  sort->keys = std::move(keys);
  plan = std::move(sort);
}

void add_join(OperatorPtr& plan, OperatorPtr right, bool lateral, algebra::JoinKind kind,
              const ExpressionPtr& condition) {
  if (!plan) {
    plan = std::move(right);
    return;
  }
  auto join = algebra::make<algebra::Join>(std::move(plan), std::move(right));
  join->join_kind = kind;
  if (lateral) join->method = algebra::JoinMethod::NestedLoop;
  if (condition) join->conditions = flatten(ExpressionKind::And, {condition});
  plan = std::move(join);
}

}  // namespace tine::binder
