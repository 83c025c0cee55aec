#include <gtest/gtest.h>

#include <deque>
#include <future>

#include "engine/services.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "mvcc/shared_state.hpp"
#include "observer/freezer.hpp"
#include "snapshot/supervisor.hpp"
#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

class MemoryLimit : public testing::Test {
 protected:
  static constexpr size_t kRoom = size_t{48} << 20;

  MemoryLimit() { set_memory_limit(memory_in_use() + kRoom); }
  ~MemoryLimit() override { set_memory_limit(earlier_limit_); }

  /// Updates until the versions that a waiting statement keeps would have filled the limit twice.
  void churn() {
    for (int round = 0; round < 100; ++round) {
      session_.query(fmt::format("UPDATE churned SET body = repeat('{:04}', 250)", round));
      database_.services().freezer->run_cycle();
    }
  }
  void create_tables() {
    session_.query(
        "CREATE TABLE churned AS SELECT '' AS body FROM generate_series(1, 1000);"
        "CREATE TABLE quiet AS SELECT generate_series(1, 10) AS n");
  }
  /// Starts `sql` in another session, and returns once that has a snapshot.
  std::future<std::string> start(std::string sql) {
    auto ending = std::async(std::launch::async, [this, sql = std::move(sql)] {
      Session other(database_);
      return outcome(other, sql);
    });
    const mvcc::TransactionManager& transactions = database_.services().transactions;
    EXPECT_TRUE(eventually([&] {
      Session(database_).query("UPDATE churned SET body = ''");
      return transactions.oldest_snapshot() + 2 < transactions.last_commit();
    }));
    return ending;
  }

  /// For long enough to freeze and merge all that it can.
  void run_freezer() {
    for (int cycle = 0; cycle < 100; ++cycle) database_.services().freezer->run_cycle();
  }
  /// Runs a query whose client does `meanwhile` before it takes the second row.
  int rows_for_slow_client(std::string_view sql, FunctionRef<void()> meanwhile) {
    struct SlowClient final : execution::ResultHandler {
      SlowClient(Session& session, FunctionRef<void()> wait) : session(session), wait(wait) {}
      void add_row(Row /*row*/) override {
        if (rows++ == 0) session.wait_for_client(wait);
      }

      Session& session;
      FunctionRef<void()> wait;
      int rows = 0;
    } client(session_, meanwhile);
    session_.set("tine.execution", "process");
    session_.execute(sql, client);
    return client.rows;
  }

  const size_t earlier_limit_ = memory_limit();
  Database database_;
  Session session_{database_};
};

TEST_F(MemoryLimit, FailsOnlyTheStatementThatPassesIt) {
  session_.query("CREATE TABLE t (id bigint PRIMARY KEY, body text)");
  constexpr std::string_view kWideRows =
      "SELECT g, repeat(g::text, 500) AS body FROM generate_series(1, 100000000) g";
  for (const char* site : {"process", "snapshot"}) {
    session_.set("tine.execution", site);
    for (const char* form : {"INSERT INTO t {}", "SELECT count(DISTINCT body) FROM ({}) w",
                             "{} ORDER BY 2", "DECLARE c CURSOR WITH HOLD FOR {}"}) {
      const std::string sql = fmt::format(fmt::runtime(form), kWideRows);
      EXPECT_EQ(outcome(session_, sql), "53200") << sql;
      EXPECT_TRUE(eventually([&] {
        return outcome(session_, "INSERT INTO t VALUES (0, 'fits'); DELETE FROM t") == "ok";
      }));
    }
  }
  EXPECT_EQ(scalar(session_, "SELECT count(*) FROM t"), "0");
}

TEST_F(MemoryLimit, AQueryWhoseSnapshotIsEndedAtItSaysSo) {
  session_.set("tine.execution", "snapshot");
  std::string ending;
  std::thread runner([&] {
    ending = outcome(session_, "SELECT count(*) FROM generate_series(1, 1e15::int8) g WHERE g < 0");
  });
  snapshot::Supervisor& snapshots = *database_.services().snapshots;
  EXPECT_TRUE(eventually([&] { return !snapshots.list().empty() && snapshots.list()[0].queries; }));
  set_memory_limit(kPageSize);
  runner.join();
  EXPECT_EQ(ending, "53200");
}

TEST_F(MemoryLimit, AForgottenTransactionIsEndedBeforeItsVersionsFillMemory) {
  session_.query("CREATE TABLE t AS SELECT g AS id, 0 AS v FROM generate_series(1, 2000) g");
  Session forgotten(database_);
  forgotten.query("BEGIN ISOLATION LEVEL REPEATABLE READ; INSERT INTO t VALUES (0, 0)");
  const mvcc::TransactionManager& transactions = database_.services().transactions;
  const mvcc::Timestamp pinned = transactions.last_commit();
  EXPECT_TRUE(eventually([&] {
    session_.query("UPDATE t SET v = v + 1");
    return transactions.oldest_snapshot() > pinned;
  }));
  EXPECT_EQ(outcome(forgotten, "SELECT count(*) FROM t"), "72000");
  EXPECT_EQ(scalar(forgotten, "ROLLBACK; SELECT count(*) FROM t"), "2000");
}

TEST_F(MemoryLimit, AWaitForALockHoldsNothingBack) {
  create_tables();
  Session holder(database_);
  const std::pair<const char*, const char*> waits[] = {
      {"SELECT pg_advisory_lock(1)", "ok"},
      {"UPDATE quiet SET n = n + 1", "ok"},
      {"SELECT pg_advisory_lock(1) FROM quiet", "72000"},
      {"BEGIN ISOLATION LEVEL REPEATABLE READ; UPDATE quiet SET n = 0", "72000"}};
  for (const auto& [sql, expected] : waits) {
    holder.query("BEGIN; SELECT pg_advisory_xact_lock(1); SELECT * FROM quiet FOR UPDATE");
    std::future<std::string> waiter = start(sql);
    EXPECT_NO_THROW(churn()) << sql;
    holder.query("COMMIT");
    EXPECT_EQ(waiter.get(), expected) << sql;
  }
  EXPECT_EQ(scalar(session_, "SELECT sum(n) FROM quiet"), "65");
}

TEST_F(MemoryLimit, ALoneReaderKeepsItsSnapshotWhateverTheFreezerReplaces) {
  session_.query("CREATE TABLE wide AS SELECT '' AS body FROM generate_series(1, 20000)");
  session_.query("UPDATE wide SET body = repeat(md5(random()::text), 30)");
  const Services& services = database_.services();
  const auto freeze = [&] {
    for (const auto& relation : services.transactions.relations())
      services.freezer->freeze_now(*relation, nullptr);
    EXPECT_GT(services.transactions.state().retired_bytes, memory_limit() / 4);
  };
  EXPECT_EQ(rows_for_slow_client("TABLE wide", freeze), 20'000);
}

TEST_F(MemoryLimit, ALoneReaderKeepsItsSnapshotWhateverTheFreezerMoves) {
  create_tables();
  session_.query(
      "CREATE TABLE wide AS SELECT id, repeat(md5(id::text), 30) FROM generate_series(1, 30000) "
      "id");
  session_.query("VACUUM FREEZE wide");
  const mvcc::TransactionManager& transactions = database_.services().transactions;
  session_.query("DELETE FROM wide WHERE id % 20 <> 0");
  const mvcc::Timestamp deleted = transactions.last_commit();
  EXPECT_EQ(rows_for_slow_client("TABLE quiet", [&] { run_freezer(); }), 10);
  EXPECT_GT(transactions.last_commit(), deleted) << "the last rows were moved together";
}

TEST_F(MemoryLimit, TheUndoOfTheFreezersMovesLeavesRoomAndGivesWayToAStatement) {
  create_tables();
  session_.query("CREATE TABLE narrow AS SELECT generate_series(1, 2000000) AS id");
  session_.query("VACUUM FREEZE narrow");
  session_.query("DELETE FROM narrow WHERE id % 5 <> 0");
  Session idle(database_);
  idle.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT");
  run_freezer();
  EXPECT_TRUE(memory_is_tight());
  EXPECT_GT(memory_left(), 0U);

  const auto write_much = [&] {
    return outcome(session_, "UPDATE churned SET body = repeat(md5(random()::text), 600)");
  };
  EXPECT_EQ(write_much(), "53200");
  EXPECT_TRUE(eventually([&] { return write_much() == "ok"; }));
  EXPECT_EQ(outcome(idle, "TABLE quiet"), "72000");
}

TEST_F(MemoryLimit, OtherSessionsKeepNothingThatWasDropped) {
  std::deque<Session> idle;
  for (const char* ddl : {"TRUNCATE t", "ALTER TABLE t DROP body", "DROP TABLE t"}) {
    for (const char* state : {"PREPARE p AS TABLE t; EXECUTE p", "BEGIN; SELECT",
                              "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT"}) {
      session_.query("DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, body text)");
      session_.query(
          "INSERT INTO t SELECT g, repeat(md5(g::text), 900) FROM generate_series(1, 1000) g");
      database_.services().transactions.collect_garbage();
      idle.emplace_back(database_).query(state);
      session_.query(ddl);
      EXPECT_TRUE(eventually([] { return memory_in_use() + kRoom / 2 < memory_limit(); })) << ddl;
    }
  }
}

TEST_F(MemoryLimit, AFullDatabaseCanBeReadAndEmptied) {
  session_.query("CREATE TABLE t (id integer PRIMARY KEY, body text)");
  for (const char* emptying : {"DELETE FROM t", "TRUNCATE t", "DROP TABLE t"}) {
    int rows = 0;
    for (int batch = 32'768; batch > 0;) {
      const std::string insert =
          fmt::format("INSERT INTO t SELECT g, md5(g::text) FROM generate_series({}, {}) g",
                      rows + 1, rows + batch);
      outcome(session_, insert) == "ok" ? rows += batch : batch /= 8;
    }
    EXPECT_GT(rows, 200'000) << emptying;
    EXPECT_EQ(scalar(session_, "SELECT count(*) FROM t"), std::to_string(rows));
    EXPECT_EQ(outcome(session_, "SELECT * FROM tine_memory, tine_vectors, pg_class ORDER BY bytes"),
              "ok");
    EXPECT_EQ(outcome(session_, emptying), "ok");
    EXPECT_TRUE(eventually([] { return memory_in_use() + kRoom / 4 * 3 < memory_limit(); }));
  }
}

// It fills a gigabyte, which is too slow for an SQL file, since those run in every mode.
TEST(ValueLimit, StopsAnAggregateThatGrowsPastIt) {
  Database database;
  Session session(database);
  EXPECT_EQ(
      outcome(session, "SELECT string_agg('x', repeat('-', 40000)) FROM generate_series(1, 40000)"),
      "54000");
}

}  // namespace
}  // namespace tine::engine
