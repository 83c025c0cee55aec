#pragma once

#include <optional>

#include "types/numeric.hpp"

namespace tine {

// Logarithms and powers in floating point, with a bound on the error. Each gives the correctly
// rounded result at `scale`, or nothing if the bound leaves its last digit open. No base means e.

/// Of positive numbers; the base is not 1.
std::optional<Numeric> estimate_logarithm(const Numeric& value, const std::optional<Numeric>& base,
                                          int scale);

/// Of a positive base.
std::optional<Numeric> estimate_power(const std::optional<Numeric>& base, const Numeric& exponent,
                                      int scale);

}  // namespace tine
