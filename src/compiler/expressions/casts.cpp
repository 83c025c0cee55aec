#include <cstdint>
#include <cstdlib>
#include <optional>

#include "compiler/expressions/call.hpp"
#include "types/calendar.hpp"
#include "types/cast.hpp"
#include "types/decimal.hpp"

namespace tine::compiler {
namespace {

/// Days that are valid as dates and as timestamps, and whose years need no era.
constexpr int64_t kFirstPlainDay = to_days({1, 1, 1});
constexpr int64_t kLastPlainDay = to_days({99'999, 12, 31});

int64_t power_of_ten(int exponent) { return static_cast<int64_t>(kPowersOfTen[exponent]); }

ir::Value unless_overflow(ir::Checked checked, ir::Label slow) {
  checked.result.builder().jump_if(checked.overflow, slow, ir::Hint::Unlikely);
  return checked.result;
}

std::optional<SqlValue> rescale(const FunctionCall& call) {
  const Type from = as_decimal(call[0].type);
  const Type to = call.type();
  const int shift = to.scale - from.scale;
  if (std::abs(shift) > Type::kMaxInt64Precision) return std::nullopt;
  const int64_t factor = power_of_ten(std::abs(shift));
  const bool widens =
      to.id == TypeId::Decimal && shift >= 0 && from.precision + shift <= to.precision;

  return call.with_fallback([&](ir::Label slow) {
    ir::Value word = narrow(call[0], slow);
    if (shift > 0 && from.precision + shift <= Type::kMaxInt64Precision) {
      word = word * factor;
    } else if (shift > 0) {
      word = unless_overflow(ir::multiply_checked(word, factor), slow);
    } else if (shift < 0) {
      const ir::Value away_from_zero = ((word >> 63) | 1) * (factor / 2);
      word = unless_overflow(ir::add_checked(word, away_from_zero), slow) / factor;
    }
    if (!widens) require_fits(word, to, slow);
    return widen(to, word);
  });
}

SqlValue exact_to_numeric(const FunctionCall& call) {
  constexpr int kScaleBits = 7;
  return call.with_fallback([&](ir::Label slow) {
    const ir::Value word = narrow(call[0], slow);
    return SqlValue{call.type(), (word << kScaleBits) | call[0].type.scale,
                    word >> (64 - kScaleBits)};
  });
}

std::optional<SqlValue> exact_to_double(const FunctionCall& call) {
  const Type from = call[0].type;
  if (from.is_integer()) return SqlValue{call.type(), call[0].value.to(ir::Kind::F64)};
  if (from.scale > Type::kMaxInt64Precision) return std::nullopt;
  // The quotient of two exact doubles is the nearest one to the decimal.
  return call.with_fallback([&](ir::Label slow) {
    constexpr int kExactDigits = 15;
    constexpr int64_t kLargestExact = int64_t{1} << 53;
    const ir::Value word = narrow(call[0], slow);
    if (from.precision > kExactDigits) require_within(word, -kLargestExact, kLargestExact, slow);
    return SqlValue{call.type(), word.to(ir::Kind::F64) / power_of_ten(from.scale)};
  });
}

/// The day of a date or a timestamp, if it is a plain one.
ir::Value plain_day(const SqlValue& value, ir::Label slow) {
  if (value.type.id == TypeId::Date) {
    require_within(value.value, kFirstPlainDay, kLastPlainDay, slow);
    return value.value;
  }
  constexpr int64_t kFirst = kFirstPlainDay * kMicrosPerDay;
  require_within(value.value, kFirst, kLastPlainDay * kMicrosPerDay, slow);
  return (value.value - kFirst) / kMicrosPerDay + kFirstPlainDay;
}

}  // namespace

std::optional<SqlValue> inline_cast(const FunctionCall& call) {
  const Type from = call[0].type;
  const Type to = call.type();
  if (is_relabeling(from, to)) {
    SqlValue same = call[0];
    same.type = to;
    return same;
  }
  if (is_exact(from) && is_exact(to)) return rescale(call);
  if (is_exact(from) && to.id == TypeId::Numeric) return exact_to_numeric(call);
  if (is_exact(from) && to.id == TypeId::Double) return exact_to_double(call);
  if (from.id == TypeId::Real && to.id == TypeId::Double)
    return SqlValue{to, call[0].value.to(ir::Kind::F64)};
  if (from.id == TypeId::Date && to.id == TypeId::Timestamp) {
    return call.with_fallback(
        [&](ir::Label slow) { return SqlValue{to, plain_day(call[0], slow) * kMicrosPerDay}; });
  }
  if (from.id == TypeId::Timestamp && to.id == TypeId::Date)
    return call.with_fallback(
        [&](ir::Label slow) { return SqlValue{to, plain_day(call[0], slow)}; });
  return std::nullopt;
}

std::optional<SqlValue> inline_year(const FunctionCall& call) {
  const TypeId source = call[0].type.id;
  if (source != TypeId::Date && source != TypeId::Timestamp) return std::nullopt;
  if (!is_exact(call.type()) || call.type().scale != 0) return std::nullopt;

  // Neri and Schneider's Euclidean affine functions, in quarter days since 1 March of the year 0.
  return call.with_fallback([&](ir::Label slow) {
    constexpr int64_t kDaysIn400Years = 146'097;
    constexpr int64_t kDaysIn4Years = 1'461;
    constexpr int64_t kMarchToJanuary = 306;
    const ir::Value quarters = (plain_day(call[0], slow) - to_days({0, 3, 1})) * 4 + 3;
    const ir::Value in_century = (quarters % kDaysIn400Years) | 3;
    const ir::Value after_new_year = in_century % kDaysIn4Years >= 4 * kMarchToJanuary;
    return widen(call.type(), quarters / kDaysIn400Years * 100 + in_century / kDaysIn4Years +
                                  after_new_year.zero_extend());
  });
}

}  // namespace tine::compiler
