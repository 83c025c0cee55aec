#include "bench/common/statistics.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "bench/common/json.hpp"
#include "bench/common/random.hpp"

namespace tine::bench {
namespace {

TEST(Statistics, QuantilesAndGeometricMean) {
  EXPECT_EQ(median({4, 1, 2, 3}), 2.5);
  EXPECT_EQ(quantile({4, 1, 2, 3}, 1), 4);
  EXPECT_EQ(median({}), 0);
  EXPECT_DOUBLE_EQ(geometric_mean(std::vector<double>{2, 8}), 4);
}

TEST(LatencyHistogram, IsWithinThreePercentOfExactQuantiles) {
  Random random{1};
  LatencyHistogram halves[2];
  std::vector<double> exact;
  for (int i = 0; i < 20'000; ++i) {
    const int64_t nanoseconds = random.between(100, int64_t{1} << random.between(8, 36));
    halves[i % 2].add(nanoseconds);
    exact.push_back(static_cast<double>(nanoseconds) / 1000);
  }
  halves[0].merge(halves[1]);
  EXPECT_EQ(halves[0].count(), exact.size());
  EXPECT_EQ(halves[0].max_us(), quantile(exact, 1));
  for (const double fraction : {0.01, 0.5, 0.99})
    EXPECT_NEAR(halves[0].quantile_us(fraction) / quantile(exact, fraction), 1, 0.03) << fraction;
}

TEST(Json, EscapesTextAndHasNoNumberForNaN) {
  EXPECT_EQ(JsonObject().text("a\"", "\\\n\t").number("b", NAN).number("c", 12345678).str(),
            R"({"a\"": "\\\n\u0009", "b": null, "c": 12345678})");
}

}  // namespace
}  // namespace tine::bench
