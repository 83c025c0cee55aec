#include "compiler/expressions/numerics.hpp"

#include <array>
#include "compiler/expressions/evaluate.hpp"
#include "runtime/functions.hpp"
#include "types/numeric.hpp"

namespace tine::compiler {
namespace {

constexpr int kScaleBits = 7;

template <auto Function>
SqlValue by_call(const SqlValue& left, const SqlValue& right) {
  ir::Builder& b = left.builder();
  const ir::Value out = b.stack(sizeof(Int128));
  b.call<Function>(left.value, left.high, right.value, right.high, out);
  return load_packed(TypeId::Numeric, out);
}

SqlValue negated(const SqlValue& numeric) {
  const ir::Wide digits = -ir::Wide{numeric.value & ~Numeric::kMaxScale, numeric.high};
  return {numeric.type, digits.low | scale_of(numeric), digits.high};
}

bool is_numeric_quotient(const algebra::Expression& value) {
  return value.kind == algebra::ExpressionKind::Call &&
         value.function->intrinsic == Intrinsic::Divide && value.type.id == TypeId::Numeric;
}

/// The digits, and their unit, as doubles.
std::pair<ir::Value, ir::Value> as_fraction(const SqlValue& numeric, ir::Label otherwise) {
  const ir::Value digits = narrow_digits(numeric, otherwise);
  require_within(scale_of(numeric), 0, Type::kMaxInt64Precision, otherwise);
  return {digits.to(ir::Kind::F64), power_of_ten(scale_of(numeric)).to(ir::Kind::F64)};
}

SqlValue numeric_product(const FunctionCall& call) {
  return call.with_fallback([&](ir::Label slow) {
    const ir::Value left = narrow_digits(call[0], slow);
    const ir::Value digits =
        unless_overflow(ir::multiply_checked(left, narrow_digits(call[1], slow)), slow);
    const ir::Value scale = scale_of(call[0]) + scale_of(call[1]);
    require_within(scale, 0, Numeric::kMaxScale, slow);
    return make_numeric(digits, scale);
  });
}

}  // namespace

ir::Value scale_of(const SqlValue& numeric) { return numeric.value & Numeric::kMaxScale; }

ir::Value narrow_digits(const SqlValue& numeric, ir::Label too_wide) {
  return narrow(numeric, too_wide) >> kScaleBits;
}

SqlValue make_numeric(ir::Value digits, ir::Operand scale) {
  return {TypeId::Numeric, (digits << kScaleBits) | scale, digits >> (64 - kScaleBits)};
}

SqlValue numeric_sum(const SqlValue& left, const SqlValue& right) {
  // With a high word below this, there are fewer than 36 digits. No two numerics wrap around to
  // one.
  constexpr int64_t kSafeHighWord = int64_t{1} << 61;
  ir::Builder& b = left.builder();
  const ir::Label slow = b.block("slow");
  const ir::Label done = b.block();
  SqlPhi result;
  b.jump_if(((left.value ^ right.value) & Numeric::kMaxScale) != 0, slow, ir::Hint::Unlikely);
  const ir::Wide sum = left.wide() + ir::Wide{right.value & ~Numeric::kMaxScale, right.high};
  require_within(sum.high, -kSafeHighWord, kSafeHighWord, slow);
  result.add({TypeId::Numeric, sum.low, sum.high});
  b.jump(done);
  b.enter(slow);
  result.add(by_call<&runtime::add_numerics>(left, right));
  b.enter(done);
  return result.merge();
}

std::optional<SqlValue> compare_with_quotient(Scope& scope, const algebra::Expression& comparison) {
  const size_t side = is_numeric_quotient(*comparison.arguments[0]) ? 0 : 1;
  const algebra::Expression& division = *comparison.arguments[side];
  if (!is_numeric_quotient(division) || comparison.comparison == algebra::Comparison::NotDistinct)
    return std::nullopt;
  ir::Builder& b = scope.builder();
  const std::vector<SqlValue> operands = evaluate_all(scope, division.arguments);
  const SqlValue other = evaluate(scope, *comparison.arguments[1 - side]);
  const auto compare = [&](const SqlValue& quotient, const SqlValue& value) {
    return compare_nullable(comparison.comparison, side == 0 ? quotient : value,
                            side == 0 ? value : quotient);
  };
  return unless_null(operands, TypeId::Boolean, [&] {
    // A quotient has at least 12 digits after its first, and these doubles have 14.
    constexpr double kClearGap = 1e-10;
    constexpr double kLargestQuotient = 1e30;
    const ir::Label exactly = b.block("exactly");
    const ir::Label done = b.block();
    SqlPhi result;
    b.jump_if(other.is_null(), exactly, ir::Hint::Unlikely);
    const auto [top, top_unit] = as_fraction(operands[0], exactly);
    const auto [bottom, bottom_unit] = as_fraction(operands[1], exactly);
    const auto [digits, unit] = as_fraction(other, exactly);
    const ir::Value scaled = top * bottom_unit * unit / (bottom * top_unit);
    const ir::Value size = ir::absolute(scaled);
    const ir::Value is_clear =
        ir::absolute(scaled - digits) > size * b.floating(ir::Kind::F64, kClearGap);
    b.jump_if(!(is_clear & (size < b.floating(ir::Kind::F64, kLargestQuotient))), exactly,
              ir::Hint::Unlikely);
    result.add(compare({TypeId::Double, scaled}, {TypeId::Double, digits}));
    b.jump(done);
    b.enter(exactly);
    result.add(compare(by_call<&runtime::divide_numerics>(operands[0], operands[1]), other));
    b.enter(done);
    return result.merge();
  });
}

std::optional<SqlValue> inline_numeric_arithmetic(const FunctionCall& call) {
  switch (call.expression.function->intrinsic) {
    case Intrinsic::Add: return numeric_sum(call[0], call[1]);
    case Intrinsic::Subtract: return numeric_sum(call[0], negated(call[1]));
    case Intrinsic::Negate: return negated(call[0]);
    case Intrinsic::Multiply: return numeric_product(call);
    case Intrinsic::Divide: return by_call<&runtime::divide_numerics>(call[0], call[1]);
    default: return std::nullopt;
  }
}

}  // namespace tine::compiler
