#include "binder/expression/collations.hpp"

#include <memory>
#include <utility>

#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "types/collation.hpp"

namespace tine::binder {

ExpressionPtr bind_collate(Scope& scope, const pg::CollateClause& node) {
  const Collation collation = collation_named(pg::qualified_name(PG_LIST(node, collname)).name);
  ExpressionPtr value = bind_expression(scope, *node.arg);
  const Type type = explicitly_collated(value->type, collation);
  if (type.id != TypeId::Unknown) return coerce(scope.context, std::move(value), type);
  // A literal or a parameter still waits for its context to give it a type.
  Expression untyped = *value;
  untyped.type = type;
  return std::make_shared<const Expression>(std::move(untyped));
}

ExpressionPtr cast_keeping_collation(Context& context, ExpressionPtr value, Type to) {
  to = derive_collation(to, {&value->type, 1});
  return coerce(context, std::move(value), to, CastContext::Explicit);
}

ExpressionPtr inherit_collation(Context& context, ExpressionPtr result,
                                const Expressions& arguments) {
  const Type type = derive_collation(result->type, types_of(arguments));
  return coerce(context, std::move(result), type);
}

ExpressionPtr uncollated(ExpressionPtr value) {
  while (value->kind == ExpressionKind::Relabel &&
         without_collation(value->type) == without_collation(value->arguments[0]->type)) {
    value = value->arguments[0];
  }
  return value;
}

ExpressionPtr with_column_collation(Context& context, ExpressionPtr value) {
  value = with_type(context, std::move(value));
  const Type type = with_implicit_collation(value->type);
  return coerce(context, std::move(value), type);
}

}  // namespace tine::binder
