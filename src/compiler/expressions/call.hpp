#pragma once

#include <optional>
#include <span>

#include "algebra/expression.hpp"
#include "base/function_ref.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/expressions/sql_value.hpp"
#include "types/decimal.hpp"

namespace tine::compiler {

/// A call of a function whose arguments have been evaluated; if it is strict, none is NULL.
///
/// The function's implementation defines its meaning. Inline forms cover the common values, and
/// leave the rest, most errors included, to it.
struct FunctionCall {
  ir::Builder& builder() const { return scope.builder(); }
  Type type() const { return expression.type; }
  const SqlValue& operator[](size_t index) const { return arguments[index]; }
  /// Null unless the argument is a constant other than NULL.
  const Datum* constant(size_t index) const;

  SqlValue call_implementation() const;
  /// The result of `fast`, or of the implementation where that jumps to the block it is given.
  SqlValue with_fallback(FunctionRef<SqlValue(ir::Label)> fast) const;

  Scope& scope;
  const algebra::Expression& expression;
  std::span<const SqlValue> arguments;
};

SqlValue evaluate_call(Scope& scope, const algebra::Expression& call);

/// NULL if one of `arguments` is, and else what `compute` gives, which only then runs.
SqlValue unless_null(std::span<const SqlValue> arguments, Type type,
                     FunctionRef<SqlValue()> compute);

// Each emits nothing, and returns nothing, for types or arguments that it has no inline form for.
std::optional<SqlValue> inline_arithmetic(const FunctionCall& call);
std::optional<SqlValue> inline_cast(const FunctionCall& call);
std::optional<SqlValue> inline_bit_operator(const FunctionCall& call);
std::optional<SqlValue> inline_rounding(const FunctionCall& call);
std::optional<SqlValue> inline_square_root(const FunctionCall& call);
std::optional<SqlValue> inline_moment_cast(const FunctionCall& call);
std::optional<SqlValue> inline_extract(const FunctionCall& call);
std::optional<SqlValue> inline_truncation(const FunctionCall& call);
std::optional<SqlValue> inline_moment_arithmetic(const FunctionCall& call);
std::optional<SqlValue> inline_length(const FunctionCall& call);
std::optional<SqlValue> inline_like(const FunctionCall& call);
std::optional<SqlValue> inline_substring(const FunctionCall& call);
std::optional<SqlValue> inline_ascii(const FunctionCall& call);

/// Integers and Decimals: scaled integers.
constexpr bool is_exact(Type type) { return type.is_integer() || type.id == TypeId::Decimal; }

/// A Bool: whether `value` is outside [lowest, highest].
ir::Value outside(ir::Value value, int64_t lowest, int64_t highest);
void require_within(ir::Value value, int64_t lowest, int64_t highest, ir::Label otherwise);
/// Jumps to `otherwise` unless the exact `type` holds the I64 `word`.
void require_fits(ir::Value word, Type type, ir::Label otherwise);
/// The I64 of an exact number; jumps to `too_wide` if it needs more bits.
ir::Value narrow(const SqlValue& number, ir::Label too_wide);
/// An exact number of `type` from an I64.
SqlValue widen(Type type, ir::Value word);
/// The result of a checked operation; jumps to `otherwise` if it has overflowed.
ir::Value unless_overflow(ir::Checked checked, ir::Label otherwise);

inline int64_t power_of_ten(int exponent) { return static_cast<int64_t>(kPowersOfTen[exponent]); }
/// For an exponent from 0 to 18.
ir::Value power_of_ten(ir::Value exponent);

}  // namespace tine::compiler
