#include "compiler/expressions/call.hpp"

#include <vector>

#include "algebra/traversal.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "runtime/functions.hpp"
#include "types/decimal.hpp"

namespace tine::compiler {
namespace {

std::optional<SqlValue> inline_intrinsic(const FunctionCall& call) {
  switch (call.expression.function->intrinsic) {
    case Intrinsic::Add:
    case Intrinsic::Subtract:
    case Intrinsic::Multiply:
    case Intrinsic::Divide:
    case Intrinsic::Modulo:
    case Intrinsic::Negate:
    case Intrinsic::Abs: return inline_arithmetic(call);
    case Intrinsic::BitAnd:
    case Intrinsic::BitOr:
    case Intrinsic::BitXor: return inline_bit_operator(call);
    case Intrinsic::Cast:
    case Intrinsic::Convert: return inline_cast(call);
    case Intrinsic::Like: return inline_like(call);
    case Intrinsic::Substring: return inline_substring(call);
    case Intrinsic::Ascii: return inline_ascii(call);
    case Intrinsic::Length: return inline_length(call);
    case Intrinsic::ExtractYear:
    case Intrinsic::Extract:
    case Intrinsic::DatePart: return inline_extract(call);
    case Intrinsic::DateTrunc: return inline_truncation(call);
    case Intrinsic::AddToMoment:
    case Intrinsic::SubtractFromMoment: return inline_moment_arithmetic(call);
    case Intrinsic::Round:
    case Intrinsic::Floor:
    case Intrinsic::Ceiling:
    case Intrinsic::Truncate: return inline_rounding(call);
    case Intrinsic::SquareRoot: return inline_square_root(call);
    case Intrinsic::Point:
      return SqlValue{call.type(), call[0].value.bits_as(ir::Kind::I64),
                      call[1].value.bits_as(ir::Kind::I64)};
    default: return std::nullopt;
  }
}

SqlValue compute_call(Scope& scope, const algebra::Expression& call) {
  const std::vector<SqlValue> arguments = evaluate_all(scope, call.arguments);
  if (!call.function->strict) return FunctionCall{scope, call, arguments}.call_implementation();

  std::vector<SqlValue> present;
  present.reserve(arguments.size());
  for (const SqlValue& argument : arguments) present.push_back(argument.not_null());
  return unless_null(arguments, call.type, [&] {
    const FunctionCall function{scope, call, present};
    const std::optional<SqlValue> inlined = inline_intrinsic(function);
    return inlined ? *inlined : function.call_implementation();
  });
}

bool may_give_null(const algebra::Expression& call) {
  const Intrinsic intrinsic = call.function->intrinsic;
  if (intrinsic == Intrinsic::Convert) return !call.type.is_number();
  return !is_transparent(intrinsic) && intrinsic < Intrinsic::DateTrunc;
}

bool varies_by_row(const algebra::Expression& part) {
  if (part.kind == algebra::ExpressionKind::Call)
    return part.function->volatility == Volatility::Volatile || part.function->needs_session;
  return part.kind == algebra::ExpressionKind::Column ||
         part.kind == algebra::ExpressionKind::Variable;
}

/// At its first use rather than before the loop, where it might fail although no row needs it.
SqlValue compute_call_once(Scope& scope, const algebra::Expression& call) {
  ir::Builder& b = scope.builder();
  const SqlVariable result(b, call.type, true);
  const ir::Variable known(b, ir::Kind::Bool);
  b.fill(b.prologue(), [&] { known.set(false); });
  b.if_then(
      !known.get(),
      [&] {
        result.set(compute_call(scope, call));
        known.set(true);
      },
      ir::Hint::Unlikely);
  return result.get();
}

}  // namespace

const Datum* FunctionCall::constant(size_t index) const {
  const algebra::Expression& argument = *expression.arguments[index];
  const bool known =
      argument.kind == algebra::ExpressionKind::Constant && !argument.value.is_null();
  return known ? &argument.value.datum() : nullptr;
}

SqlValue FunctionCall::call_implementation() const {
  ir::Builder& b = builder();
  const std::span<Type> types = b.pool().make_array<Type>(arguments.size());
  for (size_t i = 0; i < types.size(); ++i) types[i] = expression.arguments[i]->type;
  const auto* site = b.pool().add(runtime::CallSite{expression.function->implementation, types,
                                                    type(), expression.function->needs_session});

  const bool computes_string = type().physical() == Physical::String;
  if (computes_string) scope.scratch();
  const ir::Value out = b.stack(sizeof(Datum));
  b.call<&runtime::call_function>(scope.worker(), site, spill_datums(b, arguments), out);
  SqlValue result = load_datum(type(), may_give_null(expression), out);
  result.transient = computes_string;
  return result;
}

SqlValue FunctionCall::with_fallback(FunctionRef<SqlValue(ir::Label)> fast) const {
  ir::Builder& b = builder();
  const ir::Label slow = b.block("slow");
  const SqlValue quick = fast(slow);
  if (!b.is_targeted(slow)) return quick;

  const ir::Label done = b.block();
  SqlPhi result;
  result.add(quick);
  b.jump(done);
  b.enter(slow);
  result.add(call_implementation());
  b.enter(done);
  return result.merge();
}

SqlValue evaluate_call(Scope& scope, const algebra::Expression& call) {
  // A string's bytes would not outlast the iteration.
  const Intrinsic intrinsic = call.function->intrinsic;
  const bool is_cheap = is_transparent(intrinsic) && intrinsic != Intrinsic::AddToMoment &&
                        intrinsic != Intrinsic::SubtractFromMoment;
  const bool worth_keeping = !is_cheap && call.type.physical() != Physical::String &&
                             scope.builder().in_loop() && !algebra::any_part(call, &varies_by_row);
  return worth_keeping ? compute_call_once(scope, call) : compute_call(scope, call);
}

SqlValue unless_null(std::span<const SqlValue> arguments, Type type,
                     FunctionRef<SqlValue()> compute) {
  ir::Value any_null;
  for (const SqlValue& argument : arguments) {
    if (argument.nullable())
      any_null = any_null.exists() ? any_null | argument.null : argument.null;
  }
  if (!any_null.exists()) return compute();

  ir::Builder& b = any_null.builder();
  const ir::Label done = b.block();
  SqlPhi result;
  result.add(SqlValue::null_of(b, type));
  b.jump_if(any_null, done, ir::Hint::Unlikely);
  result.add(compute());
  b.enter(done);
  return result.merge();
}

ir::Value outside(ir::Value value, int64_t lowest, int64_t highest) {
  return ir::unsigned_greater(value - lowest,
                              static_cast<uint64_t>(highest) - static_cast<uint64_t>(lowest));
}

void require_within(ir::Value value, int64_t lowest, int64_t highest, ir::Label otherwise) {
  value.builder().jump_if(outside(value, lowest, highest), otherwise, ir::Hint::Unlikely);
}

void require_fits(ir::Value word, Type type, ir::Label otherwise) {
  if (type.id == TypeId::SmallInt) require_within(word, INT16_MIN, INT16_MAX, otherwise);
  if (type.id == TypeId::Integer) require_within(word, INT32_MIN, INT32_MAX, otherwise);
  if (type.id == TypeId::Decimal && type.physical() == Physical::Int64) {
    const auto highest = static_cast<int64_t>(kPowersOfTen[type.precision] - 1);
    require_within(word, -highest, highest, otherwise);
  }
}

ir::Value narrow(const SqlValue& number, ir::Label too_wide) {
  if (number.high.exists()) {
    const ir::Value needs_both = number.high != (number.value >> 63);
    if (!needs_both.is_constant(0))
      number.builder().jump_if(needs_both, too_wide, ir::Hint::Unlikely);
  }
  return number.value;
}

ir::Value unless_overflow(ir::Checked checked, ir::Label otherwise) {
  checked.result.builder().jump_if(checked.overflow, otherwise, ir::Hint::Unlikely);
  return checked.result;
}

ir::Value power_of_ten(ir::Value exponent) {
  ir::Builder& b = exponent.builder();
  return b.load(ir::Kind::I64, b.pointer(kPowersOfTen.data()) + exponent * sizeof(__int128));
}

SqlValue widen(Type type, ir::Value word) {
  return {type, word, type.physical() == Physical::Int128 ? word >> 63 : ir::Value()};
}

}  // namespace tine::compiler
