#pragma once

#include <cmath>

#include "base/error.hpp"
#include "types/decimal.hpp"
#include "types/function.hpp"
#include "types/numeric.hpp"

namespace tine::functions {

/// As the call's integer result type.
inline Datum checked_integer(const Call& call, __int128 value) {
  if (!fits_integer(call.result.id, value)) throw out_of_range(call.result);
  return Datum::of_int(static_cast<int64_t>(value));
}

inline double float_at(const Call& call, size_t index) {
  return call.types[index].id == TypeId::Real ? call[index].real : call[index].double_precision;
}

inline Numeric numeric_at(const Call& call, size_t index) {
  return Numeric::of(call.types[index], call[index]);
}

/// As the call's float result type. Infinity needs an infinite argument; zero needs an excuse.
inline Datum checked_float(const Call& call, double value, bool may_be_zero = true) {
  const bool narrow = call.result.id == TypeId::Real;
  if (narrow) value = static_cast<float>(value);
  if (std::isinf(value) && !std::isinf(float_at(call, 0)) &&
      !std::isinf(float_at(call, call.size() - 1))) {
    throw out_of_range(call.result);
  }
  if (value == 0 && !may_be_zero) {
    throw Error(sqlstate::kNumericValueOutOfRange, "value out of range: underflow");
  }
  return narrow ? Datum::of_float(static_cast<float>(value)) : Datum::of_double(value);
}

}  // namespace tine::functions
