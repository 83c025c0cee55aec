#include <gtest/gtest.h>

#include "tests/planner/shop.hpp"

namespace tine::planner::testing {
namespace {

Plan analytical(std::string_view sql) { return shop().plan_without_indexes(sql); }

TEST(Unnesting, LeavesNoNestedLoop) {
  for (const char* subquery : {
           "exists (select from line where l_item = i_id and l_amount > i_price)",
           "i_price > (select avg(l_amount) from line where l_item = i_id)",
           "0 < (select count(*) from line where l_item = i_id and l_amount <> i_kind)",
           "1 = (select l_amount from line where l_item = i_id order by l_order limit 1)",
           "i_kind in (select b from loose where a = i_id union select l_number from line "
           "where l_item = i_id)",
           "exists (select from orders where o_day = i_kind and o_id > (select max(l_order) "
           "from line where l_item = i_id and l_store = o_store))",
       }) {
    EXPECT_LINES(analytical(std::string("select * from item where ") + subquery), "Nested Loop", 0);
  }
}

TEST(Unnesting, NotInIsAnAntiJoinOnlyWithoutNulls) {
  EXPECT_LINES(analytical("select * from item where i_id not in (select l_item from line)"),
               "Anti Join", 1);
  EXPECT_LINES(analytical("select * from item where i_id not in (select a from loose)"),
               "Mark Join", 1);
}

TEST(Unnesting, AFewOuterValuesRestrictTheSubquery) {
  const std::string sql = "select (select sum(l_amount) from line where l_item = i_id) from item";
  EXPECT_LINES(analytical(sql), "Share", 0);
  EXPECT_LINES(analytical(sql + " where i_price = 3"), "Shared Scan", 2);
}

TEST(Unnesting, AFewOuterRowsLookUp) {
  const Plan plan = shop().plan(
      "select (select sum(l_amount) from line where l_store = o_store and l_order = o_id) "
      "from orders where o_day = 7 and o_customer < 100");
  EXPECT_LINES(plan, "Key: l_store = o_store AND l_order = o_id", 1);
  EXPECT_LINES(plan, "Hash", 0);
}

TEST(Joins, OuterJoinsWeaken) {
  const std::string sql = "select a from loose left join item on i_id = a";
  EXPECT_LINES(analytical(sql + " where i_price > 3"), "Hash Join", 1);
  EXPECT_LINES(analytical(sql + " where i_id is null"), "Anti Join", 1);
  EXPECT_LINES(analytical(sql + " where coalesce(i_price, 4) > 3"), "Left Join", 1);
  EXPECT_LINES(analytical(sql), "Join", 0);
}

TEST(Joins, TheSmallerSideIsBuilt) {
  const Plan plan = analytical(
      "select * from item, line, orders where i_id = l_item and o_store = l_store "
      "and o_id = l_order and i_price = 1");
  EXPECT_EQ(plan.built_tables(), std::vector<std::string>{"item"}) << plan.text;
  EXPECT_LINES(plan, "unique", 1);
}

TEST(Joins, ManyTablesAreJoinedWithoutCrossProducts) {
  for (const int tables : {12, 64, 80}) {
    std::string from = "select t0.a from loose t0";
    std::string where = " where t0.b = 1";
    for (int i = 1; i < tables; ++i) {
      from += fmt::format(", loose t{}", i);
      where += fmt::format(" and t{}.a = t{}.b", i, i / 2);
    }
    EXPECT_LINES(analytical(from + where), "Key:", tables - 1);
  }
}

TEST(Predicates, ConstantsFollowEqualities) {
  const Plan plan = analytical("select * from item join line on i_id = l_item where i_id < 7");
  EXPECT_LINES(plan, "Filter: l_item < 7", 1);
}

TEST(Predicates, DisjunctionsYieldKeysAndFilters) {
  const Plan plan = analytical(
      "select * from item, line where (i_id = l_item and i_kind = 1 and l_amount > 3) "
      "or (i_id = l_item and i_kind = 2 and l_amount < 2)");
  EXPECT_LINES(plan, "Key:", 1);
  EXPECT_LINES(plan, "Filter: i_kind IN (1, 2)", 1);
}

TEST(Predicates, AFoldThatFailsIsLeftForRunTime) {
  EXPECT_LINES(analytical("select case when a > 0 then 1 / 0 else 1 + 2 end from loose"),
               "THEN 1 / 0 ELSE 3 END", 1);
}

TEST(Aggregates, DeterminedKeysAreDropped) {
  EXPECT_LINES(analytical("select i_price, count(distinct l_order) from item join line "
                          "on i_id = l_item group by i_id, i_price"),
               "any(i_price)", 1);
  EXPECT_LINES(analytical("select distinct i_id, i_price from item"), "Aggregate", 0);
}

TEST(Aggregates, ATableIsAggregatedBeforeItsJoin) {
  const Plan plan = analytical(
      "select o_id, sum(l_amount) from orders join line on o_store = l_store and o_id = l_order "
      "group by o_store, o_id");
  EXPECT_LINES(plan, "Aggregate", 1);
  EXPECT_LINES(plan, ":= l_order", 1);
}

TEST(Sharing, AJoinThatOccursTwiceRunsOnce) {
  const std::string joined = " from line join item on i_id = l_item where i_price < 10";
  const Plan plan =
      analytical("select l_store" + joined +
                 " group by l_store having sum(l_amount) > (select avg(l_number)" + joined + ")");
  EXPECT_LINES(plan, "Table Scan on line", 1);
}

TEST(Passes, AnyOptionalOneMayBeLeftOut) {
  for (const PassName& pass : pass_names()) {
    if (!pass.optional) continue;
    const Plan plan = shop().plan(
        "with w as (select a, b + 1 as c from loose) "
        "select i_kind, count(*) from item left join w on a = i_id "
        "where i_price > (select min(l_amount) from line where l_item = i_id) "
        "group by 1 order by 2 limit 3",
        {.disabled_passes = {std::string(pass.name)}});
    EXPECT_LINES(plan, "(subquery)", 0);
  }
}

}  // namespace
}  // namespace tine::planner::testing
