#include "runtime/group/comoment.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

#include "base/error.hpp"

namespace tine::runtime {
namespace {

/// Whole numbers, so that the expected value can be computed exactly.
TEST(Comoment, AnySplitOfThePointsGivesTheExactValue) {
  std::mt19937_64 random(14);
  for (int round = 0; round < 500; ++round) {
    const double offset = std::ldexp(round % 2 == 0 ? 1 : -1, static_cast<int>(random() % 50));
    std::vector<Comoment> parts(1 + random() % 6);
    const auto count = static_cast<int64_t>(2 + random() % 300);
    int64_t sum_x = 0;
    int64_t sum_y = 0;
    int64_t products = 0;
    for (int64_t i = 0; i < count; ++i) {
      const auto x = static_cast<int64_t>(random() % 1000);
      const auto y = x + static_cast<int64_t>(random() % 100);
      parts[random() % parts.size()].add(offset + static_cast<double>(x),
                                         static_cast<double>(y) - offset);
      sum_x += x;
      sum_y += y;
      products += x * y;
    }
    Comoment whole;
    for (const Comoment& part : parts) whole.merge(part);
    const double exact =
        static_cast<double>(count * products - sum_x * sum_y) / static_cast<double>(count);
    EXPECT_NEAR(whole.result(), exact, std::abs(exact) * 1e-13) << "round " << round;
  }
}

TEST(Comoment, AConstantHasNoSpreadAtAll) {
  Comoment constant;
  for (int i = 0; i < 1000; ++i) constant.add(0.1, 0.1);
  EXPECT_EQ(constant.result(), 0);
}

TEST(Comoment, AnOverflowIsAnErrorButAnInfiniteInputIsNot) {
  Comoment points;
  for (const double x : {1e300, -1e300, 1.7e308, -1.7e308}) points.add(x, x);
  EXPECT_THROW(points.result(), Error);
  points.add(INFINITY, 1);
  EXPECT_TRUE(std::isnan(points.result()));
}

}  // namespace
}  // namespace tine::runtime
