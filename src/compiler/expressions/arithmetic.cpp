#include <algorithm>
#include <cfloat>
#include <cstdint>
#include <optional>

#include "compiler/expressions/call.hpp"
#include "compiler/expressions/numerics.hpp"
#include "types/decimal.hpp"

namespace tine::compiler {
namespace {

Intrinsic operation_of(const FunctionCall& call) { return call.expression.function->intrinsic; }

void fail_with_if(ir::Value condition, const Error& error) {
  condition.builder().fail_if(condition, error.state, error.message);
}

/// Narrower integers are computed in 64 bits, where they cannot overflow, and checked afterwards.
ir::Value checked_integer(const FunctionCall& call, Intrinsic operation, ir::Value left,
                          ir::Value right) {
  const Physical physical = call.type().physical();
  const Error error = out_of_range(call.type());
  if (physical == Physical::Int64) {
    const ir::Checked checked = operation == Intrinsic::Add ? ir::add_checked(left, right)
                                : operation == Intrinsic::Subtract
                                    ? ir::subtract_checked(left, right)
                                    : ir::multiply_checked(left, right);
    fail_with_if(checked.overflow, error);
    return checked.result;
  }
  const ir::Value result = operation == Intrinsic::Add        ? left + right
                           : operation == Intrinsic::Subtract ? left - right
                                                              : left * right;
  const ir::Kind kind = physical == Physical::Int32 ? ir::Kind::I32 : ir::Kind::I16;
  fail_with_if(result.to(kind).to(ir::Kind::I64) != result, error);
  return result;
}

/// The processor traps on the lowest number divided by -1, so that divisor goes its own way.
ir::Value divide_integers(const FunctionCall& call, ir::Value left, ir::Value right) {
  ir::Builder& b = call.builder();
  const bool remainder = operation_of(call) == Intrinsic::Modulo;
  fail_with_if(right == 0, division_by_zero());
  return b.choose(
      right == -1,
      [&] {
        return remainder ? b.i64(0) : checked_integer(call, Intrinsic::Subtract, b.i64(0), left);
      },
      [&] { return remainder ? left % right : left / right; }, ir::Hint::Unlikely);
}

ir::Value integer_arithmetic(const FunctionCall& call) {
  ir::Builder& b = call.builder();
  const ir::Value left = call[0].value;
  switch (const Intrinsic operation = operation_of(call)) {
    case Intrinsic::Negate: return checked_integer(call, Intrinsic::Subtract, b.i64(0), left);
    case Intrinsic::Abs: return checked_integer(call, Intrinsic::Multiply, left, (left >> 63) | 1);
    case Intrinsic::Divide:
    case Intrinsic::Modulo: return divide_integers(call, left, call[1].value);
    default: return checked_integer(call, operation, left, call[1].value);
  }
}

std::optional<SqlValue> add_decimals(const FunctionCall& call) {
  const Type type = call.type();
  if (call[0].type != type || call[1].type != type) return std::nullopt;
  const bool adding = operation_of(call) == Intrinsic::Add;
  return call.with_fallback([&](ir::Label slow) {
    if (type.physical() == Physical::Int64) {
      const ir::Value sum = adding ? call[0].value + call[1].value : call[0].value - call[1].value;
      require_fits(sum, type, slow);
      return SqlValue{type, sum};
    }
    // Every wide type holds any word, and two of its values cannot wrap around to one.
    const ir::Wide sum = adding ? call[0].wide() + call[1].wide() : call[0].wide() - call[1].wide();
    return widen(type, narrow({type, sum.low, sum.high}, slow));
  });
}

std::optional<SqlValue> multiply_decimals(const FunctionCall& call) {
  const Type type = call.type();
  const Type left = as_decimal(call[0].type);
  const Type right = as_decimal(call[1].type);
  if (left.scale + right.scale != type.scale) return std::nullopt;
  if (type.physical() == Physical::Int64) {
    if (left.precision + right.precision > type.precision) return std::nullopt;
    return SqlValue{type, call[0].value * call[1].value};
  }
  // Wide types mostly hold narrow values.
  return call.with_fallback([&](ir::Label slow) {
    const ir::Value first = narrow(call[0], slow);
    const ir::Checked product = ir::multiply_checked(first, narrow(call[1], slow));
    call.builder().jump_if(product.overflow, slow, ir::Hint::Unlikely);
    return widen(type, product.result);
  });
}

std::optional<SqlValue> decimal_remainder(const FunctionCall& call) {
  if (call[0].type != call.type() || call[1].type != call.type()) return std::nullopt;
  return call.with_fallback([&](ir::Label slow) {
    const ir::Value divisor = narrow(call[1], slow);
    call.builder().jump_if(divisor <= 0, slow, ir::Hint::Unlikely);
    return widen(call.type(), narrow(call[0], slow) % divisor);
  });
}

std::optional<SqlValue> change_decimal_sign(const FunctionCall& call) {
  const SqlValue& number = call[0];
  if (number.type.physical() != call.type().physical()) return std::nullopt;
  const ir::Value flip = operation_of(call) == Intrinsic::Negate
                             ? call.builder().boolean(true)
                             : (number.high.exists() ? number.high : number.value) < 0;
  SqlValue result{call.type(), ir::select(flip, -number.value, number.value)};
  if (number.high.exists()) result.high = ir::select(flip, (-number.wide()).high, number.high);
  return result;
}

std::optional<SqlValue> decimal_arithmetic(const FunctionCall& call) {
  switch (operation_of(call)) {
    case Intrinsic::Add:
    case Intrinsic::Subtract: return add_decimals(call);
    case Intrinsic::Multiply: return multiply_decimals(call);
    case Intrinsic::Modulo: return decimal_remainder(call);
    case Intrinsic::Negate:
    case Intrinsic::Abs: return change_decimal_sign(call);
    default: return std::nullopt;
  }
}

std::optional<SqlValue> float_arithmetic(const FunctionCall& call) {
  ir::Builder& b = call.builder();
  const Intrinsic operation = operation_of(call);
  const ir::Value left = call[0].value;
  if (operation == Intrinsic::Negate) return SqlValue{call.type(), -left};
  if (operation == Intrinsic::Abs) return SqlValue{call.type(), ir::absolute(left)};
  if (operation == Intrinsic::Modulo) return std::nullopt;

  // Infinite and vanishing results may be errors.
  const ir::Value right = call[1].value;
  return call.with_fallback([&](ir::Label slow) {
    const ir::Value result = operation == Intrinsic::Add        ? left + right
                             : operation == Intrinsic::Subtract ? left - right
                             : operation == Intrinsic::Multiply ? left * right
                                                                : left / right;
    const double largest = call.type().id == TypeId::Real ? FLT_MAX : DBL_MAX;
    b.jump_if(!(ir::absolute(result) <= b.floating(result.kind(), largest)), slow,
              ir::Hint::Unlikely);
    if (operation == Intrinsic::Multiply || operation == Intrinsic::Divide)
      b.jump_if((result == 0) & (left != 0) & (right != 0), slow, ir::Hint::Unlikely);
    return SqlValue{call.type(), result};
  });
}

}  // namespace

std::optional<SqlValue> inline_bit_operator(const FunctionCall& call) {
  const ir::Value left = call[0].value;
  const ir::Value right = call[1].value;
  if (operation_of(call) == Intrinsic::BitXor) return SqlValue{call.type(), left ^ right};
  return SqlValue{call.type(),
                  operation_of(call) == Intrinsic::BitAnd ? left & right : left | right};
}

std::optional<SqlValue> inline_square_root(const FunctionCall& call) {
  return call.with_fallback([&](ir::Label slow) {
    call.builder().jump_if(call[0].value < 0, slow, ir::Hint::Unlikely);
    return SqlValue{call.type(), ir::square_root(call[0].value)};
  });
}

std::optional<SqlValue> inline_arithmetic(const FunctionCall& call) {
  const Type type = call.type();
  const auto all_arguments = [&](auto test) {
    return std::ranges::all_of(call.arguments, test, &SqlValue::type);
  };
  const auto no_wider = [&](Type each) { return each.is_integer() && each.id <= type.id; };
  if (type.is_integer() && all_arguments(no_wider)) return SqlValue{type, integer_arithmetic(call)};
  if (type.id == TypeId::Decimal && all_arguments(is_exact)) return decimal_arithmetic(call);
  if (type.id == TypeId::Numeric && all_arguments([&](Type each) { return each == type; }))
    return inline_numeric_arithmetic(call);
  if (type.is_float() && all_arguments([&](Type each) { return each.id == type.id; }))
    return float_arithmetic(call);
  return std::nullopt;
}

}  // namespace tine::compiler
