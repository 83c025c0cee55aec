// The short ways of computing, against plain ones.

#include <gtest/gtest.h>

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <random>

#include "types/calendar.hpp"
#include "types/numeric.hpp"

namespace tine {
namespace {

using Precise = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<100>,
                                              boost::multiprecision::et_off>;

Precise precise(const Numeric& number) {
  return Precise(number.digits) / pow(Precise(10), number.scale);
}

Numeric draw(std::mt19937_64& random, int most_digits) {
  const __int128 high = random() >> 1;
  const __int128 bits = high << 64 | random();
  const __int128 limit = kPowersOfTen[1 + random() % most_digits];
  return {1 + bits % (limit - 1), static_cast<int>(random() % 9)};
}

testing::AssertionResult is_rounded_from(const Numeric& result, const Precise& exact) {
  const Precise error = abs(precise(result) - exact) * pow(Precise(10), result.scale);
  if (error <= Precise("0.50000000000000000000000001")) return testing::AssertionSuccess();
  return testing::AssertionFailure() << precise(result).str() << " for " << exact.str();
}

TEST(Numerics, QuotientsAndRootsAreRoundedCorrectly) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 20'000; ++i) {
    const Numeric a = draw(random, 24);
    const Numeric b = i % 2 == 0 ? draw(random, 24) : -draw(random, 4);
    ASSERT_TRUE(is_rounded_from(divide(a, b), precise(a) / precise(b)));
    ASSERT_TRUE(is_rounded_from(square_root(a), sqrt(precise(a))));
  }
}

TEST(Numerics, LogarithmsAndPowersAreRoundedCorrectly) {
  std::mt19937_64 random(2);
  for (int i = 0; i < 1000; ++i) {
    const Numeric a = draw(random, 9);
    const Numeric exponent{static_cast<int64_t>(random() % 4001) - 2000, 3};
    ASSERT_TRUE(is_rounded_from(natural_log(a), log(precise(a))));
    ASSERT_TRUE(is_rounded_from(logarithm({10}, a), log10(precise(a))));
    ASSERT_TRUE(is_rounded_from(exponential(exponent), exp(precise(exponent))));
    ASSERT_TRUE(is_rounded_from(power(a, exponent), pow(precise(a), precise(exponent))));
  }
}

TEST(Calendar, EachDayFollowsTheOneBefore) {
  constexpr int64_t kDaysInEra = 146'097;
  ASSERT_EQ(to_days({2000, 1, 1}), 0);
  // Around 2000, the year 0, and both ends of the range of dates.
  for (const int64_t first : std::initializer_list<int64_t>{-kDaysInEra / 2, -800'000, -2'451'545,
                                                            2'145'031'948 - kDaysInEra}) {
    CivilDate expected = to_civil(first);
    for (int64_t day = first; day <= first + kDaysInEra; ++day) {
      const CivilDate date = to_civil(day);
      ASSERT_TRUE(date.year == expected.year && date.month == expected.month &&
                  date.day == expected.day)
          << day;
      ASSERT_EQ(to_days(date), day);
      if (++expected.day <= days_in_month(expected.year, expected.month)) continue;
      expected.day = 1;
      expected.month = expected.month % 12 + 1;
      expected.year += expected.month == 1 ? 1 : 0;
    }
  }
}

}  // namespace
}  // namespace tine
