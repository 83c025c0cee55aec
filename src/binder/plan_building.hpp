#pragma once

#include <string_view>
#include <vector>

#include "algebra/operators.hpp"
#include "algebra/statement.hpp"

// The algebra's vocabulary, and shorthands for the expressions and operators that binding makes.

namespace tine::binder {

using algebra::Column;
using algebra::Columns;
using algebra::Comparison;
using algebra::Definition;
using algebra::Expression;
using algebra::ExpressionKind;
using algebra::ExpressionPtr;
using algebra::Expressions;
using algebra::OperatorPtr;
using algebra::SortKey;

ExpressionPtr null_of(Type type);
ExpressionPtr boolean_constant(bool value);
ExpressionPtr integer_constant(int32_t value);
ExpressionPtr bigint_constant(int64_t value);
ExpressionPtr text_constant(std::string_view value);

/// Both flatten their terms. Without any they are TRUE and FALSE.
ExpressionPtr all_of(const Expressions& terms);
ExpressionPtr any_of(const Expressions& terms);
ExpressionPtr is_not_null(ExpressionPtr value);
/// CASE WHEN `condition` THEN `value` ELSE `otherwise` END, where no `otherwise` means NULL.
ExpressionPtr if_then(ExpressionPtr condition, ExpressionPtr value, ExpressionPtr otherwise = {});
ExpressionPtr coalesce(ExpressionPtr value, ExpressionPtr fallback);

inline bool is_constant(const ExpressionPtr& value) {
  return value->kind == ExpressionKind::Constant;
}
inline bool is_null_constant(const ExpressionPtr& value) {
  return is_constant(value) && value->value.is_null();
}
/// False for null.
bool is_volatile(const ExpressionPtr& value);
/// The column that a reference refers to.
inline Column column_of(const ExpressionPtr& reference) {
  return {reference->index, reference->type};
}
std::vector<Type> types_of(const Expressions& values);

/// Stands for a missing FROM.
OperatorPtr single_row();

// Each of these puts an operator on top of `plan`, unless it would do nothing.

void add_filter(OperatorPtr& plan, const ExpressionPtr& condition);
void add_map(OperatorPtr& plan, std::vector<Definition> definitions);
void add_sort(OperatorPtr& plan, std::vector<SortKey> keys);
/// A null `plan` becomes `right`. A lateral join runs `right` for each row of `plan`.
void add_join(OperatorPtr& plan, OperatorPtr right, bool lateral,
              algebra::JoinKind kind = algebra::JoinKind::Inner,
              const ExpressionPtr& condition = {});

}  // namespace tine::binder
