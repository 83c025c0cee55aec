#include <gtest/gtest.h>

#include <array>

#include "bench/driver/commit_times.hpp"
#include "bench/driver/mix.hpp"
#include "bench/driver/query_choice.hpp"
#include "bench/driver/run_result.hpp"
#include "bench/driver/schedule.hpp"

namespace tine::bench::driver {
namespace {

std::vector<uint32_t> weights_from(std::string_view list) {
  Mix mix;
  for (const char* name : {"a", "b", "c"}) mix.add({name});
  mix.set_weights(list);
  std::vector<uint32_t> weights;
  for (const Mix::Kind& kind : mix.kinds()) weights.push_back(kind.weight);
  return weights;
}

std::string chosen_by(std::string_view list) {
  std::string names;
  for (const SqlFile& query : choose_queries({{"a"}, {"b"}, {"c"}, {"d"}}, list))
    names += query.name;
  return names;
}

TEST(Mix, TakesNamesOrAllWeightsInOrder) {
  EXPECT_EQ(weights_from(" c = 7 \r\n\r\na=2,"), (std::vector<uint32_t>{2, 0, 7}));
  EXPECT_EQ(weights_from("3,0,1"), (std::vector<uint32_t>{3, 0, 1}));
}

TEST(Mix, RefusesWhatIsUnclear) {
  for (const char* list :
       {"", "1,2", "a=1,2", "d=1", "a=1,a=2", "a=0", "a=-1", "a=1.5", "a=", "a=4294967296"}) {
    EXPECT_THROW(weights_from(list), Error) << list;
  }
}

TEST(Mix, DrawsByWeight) {
  Mix mix;
  for (const uint32_t weight : {0, 3, 0, 1}) mix.add({"", weight});
  Random random{1};
  std::array<int, 4> counts{};
  for (int i = 0; i < 40'000; ++i) ++counts.at(mix.draw(random));
  EXPECT_EQ(counts[0] + counts[2], 0);
  EXPECT_NEAR(counts[1], 30'000, 500);
}

TEST(QueryChoice, TakesNamesPlacesAndRanges) {
  EXPECT_EQ(chosen_by("d, 2"), "db");
  EXPECT_EQ(chosen_by("3,1-4"), "cabd");
  for (const char* list : {",", "e", "0", "5", "3-2", "1-5", "1-", "-1"})
    EXPECT_THROW(chosen_by(list), Error) << list;
}

TEST(Schedule, ThreadsShareTheRateAndDropTheBacklogOnRestart) {
  Schedule second_of_two(1000, 1, 2, 500);
  EXPECT_EQ(second_of_two.due(), 1'000'500);
  second_of_two.advance();
  EXPECT_EQ(second_of_two.due(), 3'000'500);
  second_of_two.restart(90'000'000);
  EXPECT_EQ(second_of_two.due(), 91'000'000);
}

TEST(Schedule, ATinyRateDoesNotOverflow) {
  EXPECT_EQ(Schedule(1e-310, 0, 2, 0).due(), 0);
  EXPECT_GT(Schedule(1e-310, 1, 2, 0).due(), 0);
}

TEST(CommitTimes, FindsWhenACommitWasFirstKnown) {
  CommitTimes times;
  times.note(10, 1'000'000);
  times.note(11, 1'200'000);
  times.note(11, 5'000'000);  // It only read.
  times.note(14, 9'000'000);
  EXPECT_EQ(times.time_of(11), 1'000'000);
  EXPECT_EQ(times.time_of(12), 9'000'000);
  EXPECT_EQ(times.time_of(15), INT64_MAX);
}

TEST(RunResult, QueryThroughputIsThatOfWholeRounds) {
  const RunResult result{.options = {.olap_streams = 2},
                         .queries = {{"short", {10, 10, 10}}, {"long", {80, 100}}}};
  EXPECT_DOUBLE_EQ(result.queries_per_second(), 40);
}

}  // namespace
}  // namespace tine::bench::driver
