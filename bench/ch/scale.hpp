#pragma once

#include <cstdint>
#include <string>

#include "bench/common/random.hpp"
#include "types/calendar.hpp"

namespace tine::bench::ch {

inline constexpr int kItems = 100'000;
inline constexpr int kSuppliers = 10'000;
inline constexpr int kDistricts = 10;     ///< Per warehouse.
inline constexpr int kCustomers = 3'000;  ///< Per district.
inline constexpr int kOrders = 3'000;     ///< Per district, as loaded.
inline constexpr int kFirstOpenOrder = 2'101;
inline constexpr int kMaxLines = 15;

// The queries ask for 2007 to 2011. Loaded orders fill most of that time, and the run's clock goes
// on from there, so that the queries see what the transactions write.
inline constexpr int64_t kFirstOrderTime = to_days({2007, 1, 2}) * kMicrosPerDay;
inline constexpr int64_t kRunStartTime = to_days({2011, 10, 1}) * kMicrosPerDay;

/// All that the data depends on.
struct Scale {
  unsigned warehouses = 4;
  unsigned seed = 1;
};

/// TPC-C's NURand(A, x, y), with `shift` as its constant C.
inline int64_t skewed(Random& random, int64_t mask, int64_t low, int64_t high, int64_t shift) {
  const int64_t bits = random.between(0, mask);
  return ((bits | random.between(low, high)) + shift) % (high - low + 1) + low;
}

/// C for last names while loading and while running: they must differ by 65 to 119.
inline constexpr int64_t kLoadNameShift = 157;
inline constexpr int64_t kRunNameShift = 223;

/// Spells a number below 1,000 in three syllables.
inline std::string last_name(int64_t number) {
  static constexpr const char* kSyllables[] = {"BAR", "OUGHT", "ABLE",  "PRI",   "PRES",
                                               "ESE", "ANTI",  "CALLY", "ATION", "EING"};
  return std::string(kSyllables[number / 100]) + kSyllables[number / 10 % 10] +
         kSyllables[number % 10];
}

}  // namespace tine::bench::ch
