#include "types/decimal.hpp"

namespace tine {

Error out_of_range(Type type) {
  constexpr SqlState kState = sqlstate::kNumericValueOutOfRange;
  if (type.is_float()) return {kState, "value out of range: overflow"};
  if (type.id == TypeId::Numeric) {
    return Error(kState, "value overflows numeric format")
        .with_detail("A numeric without a precision holds 36 digits.");
  }
  if (type.id != TypeId::Decimal) return {kState, "{} out of range", to_string(type)};
  const int whole_digits = type.precision - type.scale;
  return Error(kState, "numeric field overflow")
      .with_detail(fmt::format(
          "A field with precision {}, scale {} must round to an absolute value less than {}.",
          type.precision, type.scale, whole_digits > 0 ? fmt::format("10^{}", whole_digits) : "1"));
}

Error division_by_zero() { return {sqlstate::kDivisionByZero, "division by zero"}; }

}  // namespace tine
