// Which changes of the catalog cost a session its plans, its code or its snapshot, and which do
// not.

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "catalog/table.hpp"
#include "compiler/compiler.hpp"
#include "engine/services.hpp"
#include "execution/plan_cache.hpp"
#include "mvcc/log_sink.hpp"
#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

class PlanValidity : public testing::Test {
 protected:
  PlanValidity() {
    admin.query(R"(
      CREATE ROLE readers; CREATE ROLE clerk LOGIN IN ROLE readers; CREATE ROLE stranger;
      CREATE SCHEMA front; GRANT USAGE ON SCHEMA front TO PUBLIC;
      CREATE TABLE t (id integer PRIMARY KEY, v integer);
      INSERT INTO t SELECT g, 1 FROM generate_series(1, 10) g;
      CREATE TABLE other (id integer);
      CREATE VIEW total AS SELECT sum(v) FROM t;
      CREATE PROCEDURE how_many() LANGUAGE hyperscript AS $$
        select count(*) as n from t; return n; $$;
      GRANT SELECT ON t, total TO readers)");
  }

  static std::string run(Session& session, PreparedStatement& statement) {
    execution::CollectedResult result;
    try {
      session.execute(statement, {}, result);
    } catch (const Error& error) {
      return std::string(error.state.code());
    }
    return result.rows.empty() ? "ok" : result.text(0, 0);
  }

  /// The plans that `work` adds to the cache, and the programs that it compiles.
  uint64_t cost_of(FunctionRef<void()> work) {
    const Services& services = database.services();
    const auto count = [&] {
      return services.plans->insertions() + services.compiler->programs_compiled();
    };
    const uint64_t before = count();
    work();
    return count() - before;
  }

  static constexpr std::string_view kUnrelated[] = {
      "CREATE TEMP TABLE t (a integer); INSERT INTO t VALUES (1)",
      "INSERT INTO t VALUES (2)",
      "ANALYZE t",
      "TRUNCATE t",
      "DROP TABLE t",
      "CREATE TABLE copied AS SELECT 1 AS a",
      "CREATE INDEX ON copied (a)",
      "DROP TABLE copied",
      "ALTER TABLE other ALTER id TYPE bigint",
      "GRANT SELECT ON other TO clerk",
      "CREATE VIEW another AS SELECT * FROM t",
      "CREATE ROLE newcomer; GRANT readers TO stranger",
      "CREATE SCHEMA elsewhere; CREATE TABLE elsewhere.t (a integer)",
      "BEGIN; ALTER TABLE t ADD w integer; SELECT * FROM total; ROLLBACK",
  };

  Database database;
  Session admin{database};
  Session session{database};
};

TEST_F(PlanValidity, UnrelatedChangesCostNoPlanAndNoCode) {
  const PreparedPtr update = session.prepare("UPDATE t SET v = 1 WHERE id = 1");
  const auto work = [&] {
    EXPECT_EQ(run(session, *update), "ok");
    EXPECT_EQ(scalar(session, "SELECT * FROM total"), "10");
    EXPECT_EQ(scalar(session, "CALL how_many()"), "10");
  };
  EXPECT_GT(cost_of(work), 0);
  for (const std::string_view change : kUnrelated) {
    admin.query(change);
    EXPECT_EQ(cost_of(work), 0) << change;
  }
  admin.query("CREATE INDEX ON t (v)");
  EXPECT_GT(cost_of(work), 0);
}

TEST_F(PlanValidity, UnrelatedChangesCostNoFork) {
  session.set("tine.execution", "snapshot");
  admin.set("tine.execution", "process");
  session.query("CREATE TEMP TABLE mine AS SELECT 1 AS n");
  const auto read = [&] { return scalar(session, "SELECT sum(v * n) FROM t, mine"); };
  EXPECT_EQ(read(), "10");
  const size_t forks = database.forks();
  // It drops no table that the snapshot holds, which would be a reason to end that.
  for (const std::string_view change : kUnrelated) {
    if (change.starts_with("ALTER")) continue;
    admin.query(change);
    EXPECT_EQ(read(), "10");
    EXPECT_EQ(database.forks(), forks) << change;
  }
  session.query("UPDATE mine SET n = 2");
  EXPECT_EQ(read(), "20");
  admin.query("CREATE TABLE more (a integer); UPDATE t SET v = 2");
  EXPECT_EQ(read(), "40");
  admin.query("TRUNCATE t; INSERT INTO t VALUES (1, 7)");
  EXPECT_EQ(read(), "14");
  EXPECT_EQ(database.forks(), forks + 3);
}

TEST_F(PlanValidity, OnlyCommitsToItsOwnTablesCostAQueryAFork) {
  session.set("tine.execution", "snapshot");
  admin.set("tine.execution", "process");
  admin.query("CREATE TABLE busy AS SELECT 1 AS n; CREATE VIEW over_busy AS SELECT n FROM busy");
  EXPECT_EQ(scalar(session, "SELECT sum(v) FROM t"), "10");
  const size_t forks = database.forks();
  admin.query("UPDATE busy SET n = 2");
  admin.query("BEGIN; UPDATE t SET v = 5; ROLLBACK; SELECT * FROM t FOR UPDATE");
  EXPECT_EQ(scalar(session, "SELECT sum(v) FROM t"), "10");
  EXPECT_EQ(database.forks(), forks);
  EXPECT_EQ(scalar(session, "SELECT sum(v * (SELECT n FROM over_busy)) FROM t"), "20");
  // Written before a fork, and committed after it.
  admin.query("BEGIN; UPDATE t SET v = 3; UPDATE busy SET n = 3");
  engine::Session(database).query("INSERT INTO busy VALUES (0)");
  EXPECT_EQ(scalar(session, "SELECT sum(n) FROM busy"), "2");
  admin.query("COMMIT");
  EXPECT_EQ(scalar(session, "SELECT sum(v) FROM t"), "30");
  EXPECT_EQ(database.forks(), forks + 3);
}

TEST_F(PlanValidity, OwnWritesShowOnASnapshotThatLacksQuietCommits) {
  session.set("tine.execution", "snapshot");
  session.query("BEGIN; UPDATE t SET v = 2");
  EXPECT_EQ(scalar(session, "SELECT sum(v) FROM t"), "20");
  admin.query("CREATE TEMP TABLE scratch (a integer)");
  EXPECT_EQ(scalar(session, "SELECT sum(v) FROM t"), "20");
  EXPECT_EQ(database.forks(), 1);
}

TEST_F(PlanValidity, ANewObjectHidesOneFurtherAlongThePath) {
  session.query("SET search_path = missing, front, public");
  const PreparedPtr count = session.prepare("SELECT count(*) FROM t");
  EXPECT_EQ(run(session, *count), "10");
  admin.query("CREATE TABLE front.t AS SELECT 1 AS a");
  EXPECT_EQ(run(session, *count), "1");
  admin.query("CREATE SCHEMA missing; CREATE VIEW missing.t AS VALUES (1), (2)");
  EXPECT_EQ(run(session, *count), "2");
  session.query("CREATE TEMP TABLE t (a integer)");
  EXPECT_EQ(run(session, *count), "0");
  session.query("DROP TABLE t");
  admin.query("ALTER SCHEMA missing RENAME TO gone");
  EXPECT_EQ(run(session, *count), "1");
}

TEST_F(PlanValidity, NoPlanActsOnAStaleGrant) {
  Session clerk(database, {.user = "clerk"});
  const PreparedPtr sum = clerk.prepare("SELECT sum(v) FROM t");
  const std::pair<std::string_view, std::string_view> kLosses[] = {
      {"REVOKE SELECT ON t FROM readers", "GRANT SELECT ON t TO readers"},
      {"REVOKE readers FROM clerk", "GRANT readers TO clerk"},
      {"ALTER ROLE clerk NOINHERIT", "ALTER ROLE clerk INHERIT"},
      {"REVOKE USAGE ON SCHEMA public FROM PUBLIC", "GRANT USAGE ON SCHEMA public TO PUBLIC"},
      {"REVOKE readers FROM clerk", "ALTER ROLE clerk SUPERUSER"},
      {"ALTER ROLE clerk NOSUPERUSER", "ALTER TABLE t OWNER TO clerk"},
  };
  for (const auto& [lose, regain] : kLosses) {
    EXPECT_EQ(run(clerk, *sum), "10");
    admin.query(lose);
    EXPECT_EQ(run(clerk, *sum), "42501") << lose;
    admin.query(regain);
  }
}

TEST_F(PlanValidity, FollowsViewsProceduresAndForeignKeys) {
  const PreparedPtr view = session.prepare("SELECT * FROM total");
  const PreparedPtr call = session.prepare("CALL how_many()");
  const PreparedPtr remove = session.prepare("DELETE FROM t WHERE id = (SELECT max(id) FROM t)");
  EXPECT_EQ(run(session, *remove), "ok");
  EXPECT_EQ(run(session, *view), "9");
  EXPECT_EQ(run(session, *call), "9");
  admin.query(R"(
    CREATE OR REPLACE VIEW total AS SELECT sum(id) FROM t;
    CREATE OR REPLACE PROCEDURE how_many() LANGUAGE hyperscript AS $$
      select count(*) as n from other; return n; $$;
    CREATE TABLE child (id integer REFERENCES t); INSERT INTO child VALUES (9))");
  EXPECT_EQ(run(session, *view), "45");
  EXPECT_EQ(run(session, *call), "0");
  EXPECT_EQ(run(session, *remove), "23503");
  admin.query("DROP TABLE child");
  EXPECT_EQ(run(session, *remove), "ok");
}

TEST_F(PlanValidity, APlanKeepsNoTableThatItDoesNotUse) {
  const std::weak_ptr<mvcc::Relation> dropped =
      database.services().catalogs.latest()->table({"public", "other"}, {}).relation;
  const PreparedPtr sum = session.prepare("SELECT sum(v) FROM t");
  admin.query("SELECT * FROM other");
  admin.query("DROP TABLE other");
  EXPECT_EQ(run(session, *sum), "10");
  EXPECT_TRUE(eventually([&] {
    database.services().transactions.collect_garbage();
    return dropped.expired();
  }));
}

/// Stops the commit after its catalog is out, and before its rows are.
class PausingLog final : public mvcc::LogSink {
 public:
  Hold encode(const mvcc::ChangeList& /*changes*/, std::string& /*out*/) override { return {}; }
  Place append(mvcc::Timestamp /*timestamp*/, std::string& /*record*/) noexcept override {
    reached = true;
    // Long enough for a CALL to go wrong. One that is right waits for the commit, however long.
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    return {};
  }

  std::atomic<bool> reached{false};
};

TEST_F(PlanValidity, ACallSeesCatalogAndRowsOfOneInstant) {
  for (const std::string_view migration :
       {"ALTER TABLE t ALTER id TYPE bigint",
        "TRUNCATE t; INSERT INTO t SELECT g, 1 FROM generate_series(1, 10) g"}) {
    admin.query(fmt::format("BEGIN; {}", migration));
    PausingLog log;
    database.services().transactions.set_log_sink(&log);
    std::jthread caller([&] {
      ASSERT_TRUE(eventually([&] { return log.reached.load(); }));
      EXPECT_EQ(scalar(session, "CALL how_many()"), "10") << migration;
    });
    admin.query("COMMIT");
    caller.join();
    database.services().transactions.set_log_sink(nullptr);
  }
}

}  // namespace
}  // namespace tine::engine
