#pragma once

#include <span>
#include <string>
#include <string_view>

#include "binder/context.hpp"
#include "types/cast.hpp"

// Conversions and calls. An Unknown expression, which is a quoted literal, a NULL or a parameter,
// takes whatever type it is first converted to.

namespace tine::binder {

/// For errors: without modifiers.
std::string type_name(Type type);

bool can_coerce(Type from, Type to, CastContext cast);
/// Throws 42846 if the cast is not allowed.
ExpressionPtr coerce(Context& context, ExpressionPtr value, Type to,
                     CastContext cast = CastContext::Implicit);
/// Makes text of an Unknown.
ExpressionPtr with_type(Context& context, ExpressionPtr value);

/// For storing in a `kind` of target ("column"); throws 42804.
ExpressionPtr coerce_to_target(Context& context, ExpressionPtr value, Type to,
                               std::string_view name, std::string_view kind = "column");
/// For the argument of a construct ("WHERE", "LIMIT"); throws 42804.
ExpressionPtr coerce_argument(Context& context, ExpressionPtr value, Type to,
                              std::string_view construct);

/// What becomes of exact numbers with different scales.
enum class Scales : uint8_t {
  Align,  ///< A Decimal with the largest, which is fast.
  Keep,   ///< A bare numeric, so that each is shown as PostgreSQL shows it.
};

/// The type of CASE, UNION and the like; Unknown if all values are. Throws 42804.
Type unified_type(const Expressions& values, std::string_view construct, Scales scales);
/// Converts all to that type, or to text, and returns it.
Type unify(Context& context, Expressions& values, std::string_view construct, Scales scales);

/// A call of a function or an operator, by name.
ExpressionPtr invoke(Context& context, std::string_view name, Expressions arguments);
ExpressionPtr invoke(Context& context, const ResolvedFunction& resolved, Expressions arguments);

/// The constant that `value` comes to, if it consists of immutable calls on constants and raises no
/// error; else `value`.
ExpressionPtr fold(const ExpressionPtr& value);

}  // namespace tine::binder
