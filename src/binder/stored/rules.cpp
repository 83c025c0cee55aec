#include "binder/stored/rules.hpp"

#include <algorithm>

#include "algebra/traversal.hpp"
#include "binder/stored/stored_text.hpp"

namespace tine::binder {
namespace {

const BoundRule& bound_once(const catalog::Rule& rule,
                            FunctionRef<ExpressionPtr(StoredText&)> bind) {
  catalog::Rule::Binding& binding = *rule.binding;
  const std::lock_guard lock(binding.mutex);
  if (!binding.bound) {
    // A rule says all that it means, so it gets no catalog and no search path to ask.
    const catalog::Catalog nothing;
    const catalog::SearchPath nowhere;
    StoredText text(rule, {.catalog = nothing, .path = nowhere});
    ExpressionPtr value = bind(text);
    binding.bound =
        std::make_shared<const BoundRule>(BoundRule{std::move(value), text.resolution.objects});
  }
  return *binding.bound;
}

}  // namespace

const BoundRule& bound_default(const catalog::Column& column) {
  return bound_once(column.default_value,
                    [&](StoredText& text) { return text.bind_default(column); });
}

const BoundRule& bound_check(const catalog::Table& table, const catalog::Check& check) {
  return bound_once(check.condition, [&](StoredText& text) { return text.bind_check(table); });
}

ExpressionPtr default_value(const catalog::Column& column) {
  return column.default_value.empty() ? null_of(column.type) : bound_default(column).value;
}

ExpressionPtr condition_over(const catalog::Table& table, const catalog::Check& check,
                             const Columns& row) {
  return algebra::rewrite(bound_check(table, check).value, [&](const ExpressionPtr& part) {
    return part->kind == ExpressionKind::Column ? reference(row[part->index - 1]) : part;
  });
}

std::vector<algebra::Check> checks_over(const catalog::Table& table, const Columns& row,
                                        FunctionRef<bool(const catalog::Check&)> applies) {
  std::vector<algebra::Check> checks;
  for (const catalog::Check& check : table.checks) {
    if (applies(check)) checks.push_back({check.name, condition_over(table, check, row)});
  }
  std::ranges::sort(checks, {}, &algebra::Check::name);
  return checks;
}

}  // namespace tine::binder
