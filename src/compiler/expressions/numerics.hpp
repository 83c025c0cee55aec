#pragma once

#include <optional>

#include "compiler/expressions/call.hpp"

namespace tine::compiler {

// Bare numerics in registers: `digits * 128 + scale`. The inline forms serve those whose scales
// agree, or whose digits fit into the low word.

ir::Value scale_of(const SqlValue& numeric);
/// Jumps to `too_wide` unless the low word holds them all.
ir::Value narrow_digits(const SqlValue& numeric, ir::Label too_wide);
SqlValue make_numeric(ir::Value digits, ir::Operand scale);

/// Neither is NULL.
SqlValue numeric_sum(const SqlValue& left, const SqlValue& right);
std::optional<SqlValue> inline_numeric_arithmetic(const FunctionCall& call);

/// For a comparison with a quotient of numerics. Doubles decide it unless the two sides are very
/// close.
std::optional<SqlValue> compare_with_quotient(Scope& scope, const algebra::Expression& comparison);

}  // namespace tine::compiler
