#pragma once

#include "base/error.hpp"

// For arguments that mathematical functions refuse, whether numerics or floats.

namespace tine {

inline Error logarithm_out_of_domain(bool is_zero) {
  return {sqlstate::kInvalidArgumentForLogarithm, "cannot take logarithm of {}",
          is_zero ? "zero" : "a negative number"};
}

inline Error negative_square_root() {
  return {sqlstate::kInvalidArgumentForPower, "cannot take square root of a negative number"};
}

inline Error power_out_of_domain(bool base_is_zero) {
  return {sqlstate::kInvalidArgumentForPower, "{}",
          base_is_zero ? "zero raised to a negative power is undefined"
                       : "a negative number raised to a non-integer power yields a complex result"};
}

}  // namespace tine
