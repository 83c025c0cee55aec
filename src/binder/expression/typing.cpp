#include "binder/expression/typing.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "algebra/folding.hpp"
#include "binder/expression/literals.hpp"
#include "functions/registry.hpp"
#include "types/collation.hpp"

namespace tine::binder {
namespace {

bool is_exact_number(Type type) { return type.is_integer() || type.id == TypeId::Decimal; }

}  // namespace

std::string type_name(Type type) { return to_string(type.unmodified()); }

bool can_coerce(Type from, Type to, CastContext cast) {
  return from == to || from.id == TypeId::Unknown || resolve_cast(from, to, cast) != nullptr;
}

ExpressionPtr coerce(Context& context, ExpressionPtr value, Type to, CastContext cast) {
  if (value->type == to) return value;
  if (value->type.id == TypeId::Unknown) {
    // What the value then lacks is modifiers, which any context may apply.
    value =
        is_constant(value) ? read_quoted(context, *value, to) : context.infer_parameter(*value, to);
    if (value->type == to) return value;
    cast = std::max(cast, CastContext::Assignment);
  }
  const Type from = value->type;
  const Function* function = resolve_cast(from, to, cast);
  if (function == nullptr) {
    throw Error(sqlstate::kCannotCoerce, "cannot cast type {} to {}", type_name(from),
                type_name(to));
  }
  if (is_null_constant(value)) return null_of(to);
  if (is_constant(value)) return fold(algebra::call(function, to, {std::move(value)}));
  if (from.physical() == to.physical() && is_relabeling(from, to)) {
    return compose(ExpressionKind::Relabel, to, {std::move(value)});
  }
  return algebra::call(function, to, {std::move(value)});
}

ExpressionPtr with_type(Context& context, ExpressionPtr value) {
  if (value->type.id != TypeId::Unknown) return value;
  const Type text = derive_collation(TypeId::Text, {&value->type, 1});
  return coerce(context, std::move(value), text);
}

ExpressionPtr coerce_to_target(Context& context, ExpressionPtr value, Type to,
                               std::string_view name, std::string_view kind) {
  if (!can_coerce(value->type, to, CastContext::Assignment)) {
    throw Error(sqlstate::kDatatypeMismatch, "{} \"{}\" is of type {} but expression is of type {}",
                kind, name, type_name(to), type_name(value->type))
        .with_hint("You will need to rewrite or cast the expression.")
        .from_routine("transformAssignedExpr");
  }
  return coerce(context, std::move(value), to, CastContext::Assignment);
}

ExpressionPtr coerce_argument(Context& context, ExpressionPtr value, Type to,
                              std::string_view construct) {
  if (!can_coerce(value->type, to, CastContext::Assignment)) {
    throw Error(sqlstate::kDatatypeMismatch, "argument of {} must be type {}, not type {}",
                construct, type_name(to), type_name(value->type));
  }
  return coerce(context, std::move(value), to, CastContext::Assignment);
}

Type unified_type(const Expressions& values, std::string_view construct, Scales scales) {
  Type result;
  bool drops_modifiers = false;
  for (const ExpressionPtr& value : values) {
    const Type type = without_collation(value->type);
    if (type == result && type.id != TypeId::Unknown) continue;
    if (type.id == TypeId::Unknown) {
      drops_modifiers |= !is_null_constant(value);
      continue;
    }
    const std::optional<Type> common = common_type(result, type);
    if (!common) {
      throw Error(sqlstate::kDatatypeMismatch, "{} types {} and {} cannot be matched", construct,
                  type_name(result), type_name(type));
    }
    drops_modifiers |= scales == Scales::Keep && is_exact_number(result) && is_exact_number(type) &&
                       result.scale != type.scale;
    result = *common;
  }
  return drops_modifiers ? result.unmodified() : result;
}

Type unify(Context& context, Expressions& values, std::string_view construct, Scales scales) {
  Type type = unified_type(values, construct, scales);
  if (type.id == TypeId::Unknown) type = TypeId::Text;
  if (is_collatable(type)) type = derive_collation(type, types_of(values));
  for (ExpressionPtr& value : values) value = coerce(context, std::move(value), type);
  return type;
}

ExpressionPtr invoke(Context& context, std::string_view name, Expressions arguments) {
  const ResolvedFunction resolved = resolve_function(name, types_of(arguments));
  return invoke(context, resolved, std::move(arguments));
}

ExpressionPtr invoke(Context& context, const ResolvedFunction& resolved, Expressions arguments) {
  for (size_t i = 0; i < arguments.size(); ++i) {
    arguments[i] =
        coerce(context, std::move(arguments[i]), resolved.arguments[i], CastContext::Assignment);
  }
  return algebra::call(resolved.function, resolved.result, std::move(arguments));
}

ExpressionPtr fold(const ExpressionPtr& value) {
  if (value->kind != ExpressionKind::Call || value->function->needs_session ||
      value->function->volatility != Volatility::Immutable) {
    return value;
  }
  Expressions constants;
  std::vector<Datum> arguments;
  for (const ExpressionPtr& argument : value->arguments) {
    constants.push_back(fold(argument));
    if (!is_constant(constants.back())) return value;
    arguments.push_back(constants.back()->value.datum());
  }
  if (value->function->strict && std::ranges::any_of(arguments, &Datum::is_null)) {
    return null_of(value->type);
  }
  try {
    Scratch scratch;
    const std::vector<Type> types = types_of(constants);
    const Environment environment;
    const Call call{arguments, types, value->type, scratch, environment};
    const ExpressionPtr folded =
        algebra::folded_constant(constants, value->type, value->function->implementation(call));
    return folded ? folded : value;
  } catch (const Error&) {
    return value;  // It may stand in a branch that never runs.
  }
}

}  // namespace tine::binder
