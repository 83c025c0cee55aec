#pragma once

#include <cstddef>
#include <cstdint>

#include "bench/ch/scale.hpp"

namespace tine::bench {

/// What the machine can do with no database in the way: CH-benCHmark's Q1 and Q6 as loops over
/// plain arrays, and reading memory. Times are medians.
struct Ceilings {
  size_t order_lines = 0;
  double q1_milliseconds = 0;
  int64_t q1_rows = 0;  ///< The sum of the groups' counts.
  double q6_milliseconds = 0;
  int64_t q6_cents = 0;
  double gigabytes_per_second = 0;
};

Ceilings measure_ceilings(ch::Scale scale, unsigned threads);

}  // namespace tine::bench
