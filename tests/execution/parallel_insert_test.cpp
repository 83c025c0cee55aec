#include <gtest/gtest.h>

#include <thread>

#include "tests/engine/support.hpp"

namespace tine::execution {
namespace {

using engine::outcome;
using engine::scalar;

/// More workers than cores, so that they finish their morsels out of turn.
class ParallelInsert : public testing::Test {
 protected:
  ParallelInsert() {
    session_.query(R"(
      create table source as
      select i as id, i % 1000 as bucket, nullif(repeat('x', i % 30), '') as note
      from generate_series(1, 150000) i)");
  }

  /// How many rows of `table` do not stand where their ids say.
  std::string misplaced(const std::string& table, std::string_view order = "id") {
    return scalar(session_, fmt::format(R"(
      select count(*) from (select *, row_number() over () as place from {}) t
      join (select id, row_number() over (order by {}) as place from {}) sorted using (id)
      where t.place <> sorted.place)",
                                        table, order, table));
  }

  std::string difference(std::string_view a, std::string_view b) {
    return scalar(
        session_,
        fmt::format("select count(*) from (({0} except all {1}) union all ({1} except all {0})) d",
                    a, b));
  }

  engine::Database database_{{.query_workers = 4}};
  engine::Session session_{database_};
};

TEST_F(ParallelInsert, KeepsRowsAndTheirOrder) {
  EXPECT_EQ(session_.query("create table copy as table source").completion.rows, 150000);
  EXPECT_EQ(difference("table copy", "table source"), "0");
  EXPECT_EQ(misplaced("copy"), "0");
  EXPECT_EQ(
      scalar(session_, "select count(distinct chunk) from tine_vectors where table_name = 'copy'"),
      "3");

  session_.query("create table sparse as select * from source where bucket < 100");
  EXPECT_EQ(misplaced("sparse"), "0");
  session_.query("create table sorted as select * from source order by bucket, id desc");
  EXPECT_EQ(misplaced("sorted", "bucket, id desc"), "0");
}

TEST_F(ParallelInsert, StagesEveryWidthBesideDroppedColumns) {
  const std::string query = R"(
    select nullif(id % 3, 0) = 1, nullif(bucket, 1)::int2, nullif(bucket, 2)::real, id * 3e9::int8,
           nullif(bucket, 3) * 0.25, nullif(bucket, 4) * interval '25 hours', md5(note)::uuid,
           upper(note), repeat(note, case when bucket = 999 then 5000 end), null::text
    from source)";
  session_.query(R"(
    create table t (gone text, a bool, b int2, c real, d int8, lost int2, e numeric, f interval,
                    g uuid, h text, i text);
    alter table t drop gone, drop lost, add j text default 'for older rows only')");
  for (const char* tier : {"fast", "optimized"}) {
    session_.set("tine.compile", tier);
    session_.query("delete from t; insert into t " + query);
    EXPECT_EQ(difference("table t", query), "0") << tier;
  }
}

TEST_F(ParallelInsert, OrdersPipelinesAndSerialRowsAmongEachOther) {
  session_.query(R"(
    create table pieces as select 0 as id union all select id from source
    union all select 150001 union all select id + 150001 from source)");
  EXPECT_EQ(scalar(session_, "select count(distinct id) from pieces"), "300002");
  EXPECT_EQ(misplaced("pieces"), "0");
}

TEST_F(ParallelInsert, DoesNotReadItsOwnRows) {
  EXPECT_EQ(session_.query("insert into source select * from source").completion.rows, 150000);
  EXPECT_EQ(session_.query("insert into source table source returning id").rows.size(), 300000);
}

TEST_F(ParallelInsert, EnforcesEveryRuleAndLeavesNothingBehind) {
  session_.query(R"(
    create table parent as select distinct bucket from source; alter table parent add unique (bucket);
    create table t (id int primary key check (id <> -1), bucket int references parent (bucket), note text))");
  const auto with_last_row = [&](std::string_view id, std::string_view bucket) {
    return outcome(session_, fmt::format(R"(
      insert into t select case id when 150000 then {} else id end,
                           case id when 150000 then {} else bucket end, note from source)",
                                         id, bucket));
  };
  EXPECT_EQ(with_last_row("1", "0"), "23505");
  EXPECT_EQ(with_last_row("null", "0"), "23502");
  EXPECT_EQ(outcome(session_, "insert into t (id) select nullif(id, 70000) from source"), "23502");
  EXPECT_EQ(with_last_row("-1", "0"), "23514");
  EXPECT_EQ(with_last_row("id", "1000"), "23503");
  EXPECT_EQ(with_last_row("1 / bucket", "0"), "22012");
  EXPECT_EQ(scalar(session_, "select count(*) from t"), "0");
  EXPECT_EQ(with_last_row("id", "0"), "ok");
  EXPECT_EQ(scalar(session_, "select note from t where id = 149973"), "xxx");
}

/// The worker whose turn it is fails while the others have run far ahead, and wait for it.
TEST_F(ParallelInsert, EndsWhenTheFirstMorselFailsLate) {
  EXPECT_EQ(outcome(session_, R"(
    create table wide as select id, n, 1 / (id - 16000) as trap
    from source, generate_series(1, 40) n)"),
            "22012");
}

TEST_F(ParallelInsert, DrawsFromASequenceInTheOrderOfTheQuery) {
  session_.query(R"(
    create table totals (id serial, bucket int, total bigint);
    insert into totals (bucket, total) select bucket, sum(id) from source group by 1 order by 1)");
  EXPECT_EQ(scalar(session_, "select count(*) from totals where id = bucket + 1"), "1000");
}

TEST_F(ParallelInsert, WaitsForARivalWithTheSameKey) {
  session_.query("create table t (id int primary key)");
  engine::Session rival(database_);
  for (const auto& [ending, expected] : {std::pair{"commit", "23505"}, {"rollback", "ok"}}) {
    session_.query("truncate t");
    rival.query("begin; insert into t values (70000)");
    session_.query("set lock_timeout = 1");
    EXPECT_EQ(outcome(session_, "insert into t select id from source"), "55P03");
    session_.query("reset lock_timeout");
    std::jthread end([&] { rival.query(ending); });
    EXPECT_EQ(outcome(session_, "insert into t select id from source"), expected);
  }
}

TEST_F(ParallelInsert, NotesItsReadsForValidation) {
  session_.query("create table t (id int); begin isolation level serializable");
  session_.query("insert into t select id from source where bucket < 900");
  engine::Session(database_).query("delete from source where id = 1");
  EXPECT_EQ(outcome(session_, "commit"), "40001");
}

}  // namespace
}  // namespace tine::execution
