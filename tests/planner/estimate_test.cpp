#include <gtest/gtest.h>

#include "tests/planner/shop.hpp"

namespace tine::planner::testing {
namespace {

void expect_rows(std::string_view sql, double actual) {
  const Plan plan = shop().plan_without_indexes(sql);
  EXPECT_GT(plan.rows(), actual / 1.6) << plan.text;
  EXPECT_LT(plan.rows(), actual * 1.6) << plan.text;
}

TEST(Estimates, ConditionsAreTriedOnTheSample) {
  expect_rows("select * from item where i_price < 100", 10'000);
  expect_rows("select * from item where i_id % 4 = 1 or i_id % 4 = 2", 50'000);
  expect_rows("select * from item where i_id = 77", 1);
}

TEST(Estimates, CorrelatedConditionsAreNotMultiplied) {
  expect_rows("select * from orders where o_id < 1000 and o_day < 100", 10'000);
}

TEST(Estimates, UnknownValuesGoByDistinctCounts) {
  expect_rows("select * from item where i_kind = $1", 1000);
  expect_rows("select * from line where l_store = $1 and l_order = $2", 10);
}

TEST(Estimates, CompositeKeysAreJudgedAsOne) {
  expect_rows("select * from orders, line where o_store = l_store and o_id = l_order", 1'000'000);
  expect_rows(
      "select * from customer, orders, line where c_store = o_store and c_id = o_customer "
      "and o_store = l_store and o_id = l_order and c_region = 3",
      50'000);
}

TEST(Estimates, AConditionOnBothSidesOfAKeyCountsOnce) {
  expect_rows(
      "select * from orders, line where o_store = l_store and o_id = l_order and o_store = 2",
      100'000);
  expect_rows("select * from item, line where i_id = l_item and l_item < 10000", 100'000);
}

TEST(Estimates, JoinsOnExpressions) {
  expect_rows("select * from line, loose where mod(l_item * 7, 1000) = a and b = 1", 100'000);
}

TEST(Estimates, Groups) {
  expect_rows("select count(*) from line group by l_store, l_order", 100'000);
  expect_rows("select count(*) from line group by l_item", 100'000);
  expect_rows("select count(*) from line group by l_amount / 10, l_number", 50);
}

TEST(Estimates, SemiJoins) {
  expect_rows("select * from line where l_item in (select i_id from item where i_price < 200)",
              200'000);
}

}  // namespace
}  // namespace tine::planner::testing
