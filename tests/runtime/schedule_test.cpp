// The scheduler's rules, on a clock that the tests move.

#include <gtest/gtest.h>

#include <chrono>

#include "runtime/schedule/admission.hpp"
#include "runtime/schedule/core_shares.hpp"

namespace tine::runtime {
namespace {

using namespace std::chrono_literals;

class CoreShares : public testing::Test {
 protected:
  static constexpr uint32_t kCores = 4;

  Claim& start(Priority priority = Priority::Normal, uint32_t wanted = kCores) {
    claims_.push_back(
        {.priority = priority, .stage = Claim::Stage::Running, .wanted = wanted, .due = now_});
    divide_cores(claims_, kCores, now_);
    return claims_.back();
  }

  void pass(std::chrono::milliseconds time) {
    for (; time > 0ms; --time) {
      book_time(claims_, 1ms, now_ += 1ms);
      divide_cores(claims_, kCores, now_);
    }
  }

  /// How long a new query takes that needs all cores for `work`.
  Clock::duration run_query(Clock::duration work, Priority priority = Priority::Normal) {
    const Clock::time_point begin = now_;
    for (const Claim& claim = start(priority); claim.ran < work;) pass(1ms);
    claims_.pop_back();
    divide_cores(claims_, kCores, now_);
    return now_ - begin;
  }

  Claims claims_;
  Clock::time_point now_;
};

TEST_F(CoreShares, ALoneQueryAlwaysHasAllCores) {
  const Claim& lone = start(Priority::Low, 1);
  pass(1s);
  EXPECT_EQ(lone.granted, kCores);
  EXPECT_EQ(lone.waited_for_cores, 0s);
}

TEST_F(CoreShares, ShortQueriesPassAnyNumberOfLongOnes) {
  for (const size_t long_ones : {1, 8, 40}) {
    while (claims_.size() < long_ones) start();
    pass(long_ones * long_ones * 30ms);
    EXPECT_EQ(run_query(10ms), 10ms) << long_ones;
  }
}

TEST_F(CoreShares, LongQueriesShareEvenly) {
  for (int i = 0; i < 8; ++i) start();
  pass(8s);
  for (const Claim& claim : claims_) {
    EXPECT_GT(claim.ran, 950ms);
    EXPECT_LT(claim.ran, 1050ms);
  }
}

TEST_F(CoreShares, AHigherPriorityGoesFirstAndNobodyStarves) {
  const Claim& low = start(Priority::Low);
  const Claim& normal = start(Priority::Normal);
  const Claim& high = start(Priority::High);
  pass(10s);
  EXPECT_GT(high.ran, 9s);
  EXPECT_GT(normal.ran, low.ran);

  const Clock::duration before = low.ran;
  for (int i = 0; i < 100; ++i) run_query(10ms, Priority::High);
  EXPECT_GT(low.ran, before);
}

TEST_F(CoreShares, CoresThatOneQueryCannotUseGoToTheNext) {
  const Claim& serial = start(Priority::High, 1);
  const Claim& second = start();
  const Claim& third = start(Priority::Low);
  EXPECT_EQ(serial.granted, kCores);
  EXPECT_EQ(second.granted, kCores - 1);
  EXPECT_EQ(third.granted, 0);
}

TEST_F(CoreShares, AQueryThatWaitsForItsClientTakesNone) {
  Claim& stalled = start(Priority::High);
  const Claim& other = start(Priority::Low);
  stalled.with_client_since = now_;
  pass(100ms);
  EXPECT_GE(other.ran, 99ms);
  stalled.with_client_since.reset();
  pass(1ms);
  EXPECT_EQ(stalled.granted, kCores);
}

class Admission : public testing::Test {
 protected:
  Claim& arrive(size_t bytes) {
    claims_.push_back({.bytes = bytes, .patient_since = now_});
    admits(claims_.back());
    return claims_.back();
  }

  bool admits(Claim& claim) {
    return claim.stage != Claim::Stage::Queued || try_admit(claim, claims_, room_, now_);
  }

  MemoryRoom room_{.limit = 6400, .left = 1000};
  Claims claims_;
  Clock::time_point now_;
};

TEST_F(Admission, AQueryThatIsAloneStartsWhateverItsEstimate) { EXPECT_TRUE(admits(arrive(9000))); }

TEST_F(Admission, LargeQueriesWaitInTheirOrderAndSmallOnesPass) {
  EXPECT_TRUE(admits(arrive(400)));
  EXPECT_TRUE(admits(arrive(400)));
  Claim& large = arrive(500);
  Claim& would_fit = arrive(150);
  EXPECT_FALSE(admits(large));
  EXPECT_FALSE(admits(would_fit));
  EXPECT_TRUE(admits(arrive(100)));

  claims_.pop_front();
  EXPECT_FALSE(admits(would_fit));
  EXPECT_TRUE(admits(large));
}

TEST_F(Admission, NobodyWaitsForAClientThatHasStoppedReading) {
  arrive(900).with_client_since = now_;
  Claim& next = arrive(900);
  EXPECT_FALSE(admits(next));
  now_ += 1s;
  EXPECT_TRUE(admits(next));
}

TEST_F(Admission, AQueueBehindAnEndlessQueryMovesOneByOne) {
  arrive(900);
  Claim& first = arrive(900);
  Claim& second = arrive(900);
  now_ += 30s;
  EXPECT_TRUE(admits(first));
  EXPECT_FALSE(admits(second));
  now_ += 30s;
  EXPECT_TRUE(admits(second));
}

}  // namespace
}  // namespace tine::runtime
