#include <gtest/gtest.h>

#include "tests/planner/shop.hpp"

namespace tine::planner::testing {
namespace {

TEST(IndexChoice, PrefixAndRange) {
  const Plan plan = shop().plan("select * from line where l_order between 5 and 8 and l_store = 3");
  EXPECT_LINES(plan, "Key: l_store = 3 AND l_order >= 5 AND l_order <= 8", 1);
  EXPECT_LINES(plan, "Filter", 0);
  EXPECT_TRUE(plan.summary.uses_index);
  EXPECT_FALSE(plan.summary.runs_on_snapshot);
  EXPECT_TRUE(plan.summary.read_only_without_session);
}

TEST(IndexChoice, WideRangesAreScanned) {
  const Plan plan = shop().plan("select sum(l_amount) from line where l_store > 2");
  EXPECT_LINES(plan, "Table Scan", 1);
  EXPECT_TRUE(plan.summary.runs_on_snapshot);
}

TEST(IndexChoice, OnlyUsableIndexes) {
  const std::string sql = "select * from item where i_id = 5";
  EXPECT_FALSE(shop().plan_without_indexes(sql).summary.uses_index);
  EXPECT_FALSE(shop().plan(sql, {.index_usable = [](auto&) { return false; }}).summary.uses_index);
  EXPECT_FALSE(shop().plan(sql, {.disabled_passes = {"use_indexes"}}).summary.uses_index);
}

TEST(IndexChoice, SeesThroughWideningCasts) {
  EXPECT_LINES(shop().plan("select * from item where i_id = 5::bigint"), "Key: i_id = 5", 1);
  EXPECT_LINES(shop().plan("select * from item where i_id < 2.5"), "Key: i_id < 3", 1);
  const Plan plan = shop().plan("select * from item where i_id = $1::numeric");
  EXPECT_LINES(plan, "Key: i_id = nearest($1)", 1);
  EXPECT_LINES(plan, "Filter", 1);
}

TEST(IndexChoice, ListsOfKeys) {
  for (const char* condition :
       {"o_store = 1 and o_id in (4, 9, $1)", "(o_store, o_id) in ((1, 2), (3, 4))",
        "o_store = 1 and o_id = any($1::integer[])"}) {
    const Plan plan = shop().plan(std::string("select * from orders where ") + condition);
    EXPECT_LINES(plan, "Index Scan using orders_pkey", 1);
    EXPECT_LINES(plan, "AND o_id = #", 1);
  }
}

TEST(IndexChoice, OrderReplacesSorting) {
  const Plan plan =
      shop().plan("select * from orders where o_store = 1 order by o_id desc limit 3");
  EXPECT_LINES(plan, "Index Scan Backward", 1);
  EXPECT_LINES(plan, "Order:", 0);
  EXPECT_LINES(shop().plan("select * from orders order by o_store, o_id desc limit 3"), "Top 3", 1);
}

TEST(IndexChoice, OrderSurvivesLookUps) {
  const Plan plan = shop().plan(
      "select * from orders join customer on c_store = o_store and c_id = o_customer "
      "order by o_store, o_id limit 5");
  EXPECT_LINES(plan, "Index Scan", 2);
  EXPECT_LINES(plan, "Order:", 0);
}

TEST(IndexChoice, RowComparisonBoundsTheFirstColumn) {
  const Plan plan = shop().plan(
      "select * from orders where o_store = 1 and (o_id, o_day) > (70, 7) order by o_id limit 5");
  EXPECT_LINES(plan, "Key: o_store = 1 AND o_id >= 70", 1);
}

TEST(IndexChoice, MinAndMaxReadOneRow) {
  const Plan plan = shop().plan("select max(o_id) from orders where o_store = $1");
  EXPECT_LINES(plan, "Limit 1", 1);
  EXPECT_LINES(plan, "Index Scan Backward", 1);
  EXPECT_LINES(shop().plan("select min(i_id), max(i_id) from item"), "Limit 1", 2);
  EXPECT_LINES(shop().plan("select min(i_price), max(i_price) from item"), "Scan", 1);
}

TEST(IndexChoice, ProceduresOverEmptyTablesStillLookUp) {
  const Plan plan = Shop(false).plan(R"(create procedure p(s integer, o bigint, name integer) {
      select c_id from customer where c_store = s and c_name = name order by c_region limit 1;
      select min(o_id) as first from orders where o_store = s else { return; }
      update line set l_amount = 0 where l_store = s and l_order = o;
      select count(*) as n from line, item
        where l_store = s and l_order between o - 20 and o and i_id = l_item;
    })");
  EXPECT_LINES(plan, "Table Scan", 0);
  EXPECT_LINES(plan, "customer_by_name", 1);
  EXPECT_LINES(plan, "Order:", 0);
  EXPECT_TRUE(plan.summary.writes);
}

TEST(IndexChoice, LiteralsMatterOnlyWhereTheyCouldChangeThePlan) {
  const auto depends = [](std::string_view sql) {
    return shop().plan(sql, {}, true).summary.depends_on_literals;
  };
  EXPECT_FALSE(depends("select * from item where i_id = 5"));
  EXPECT_FALSE(depends("insert into item values (1, 2, 3)"));
  EXPECT_FALSE(depends("select * from loose where a < 5"));
  EXPECT_TRUE(depends("select * from item where i_id < 5"));
}

}  // namespace
}  // namespace tine::planner::testing
