#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <string>
#include <thread>
#include <vector>

#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

/// Runs `statements` in a loop on a session of its own, and counts the rounds in
/// which all of them succeeded. Only the SQLSTATEs in `tolerated` may occur.
class Background {
 public:
  Background(Database& database, const std::string& statements, const std::string& tolerated = "")
      : thread_([=, this, &database](const std::stop_token& stop) {
          Session session(database);
          while (!stop.stop_requested()) {
            const std::string state = outcome(session, statements);
            if (state == "ok") {
              ++rounds_;
            } else {
              EXPECT_NE(tolerated.find(state), std::string::npos) << state << ": " << statements;
            }
          }
        }) {}

  void await_progress() const {
    const int before = rounds_;
    ASSERT_TRUE(eventually([&] { return rounds_ > before; }));
  }

  int finish() {
    thread_.request_stop();
    thread_.join();
    return rounds_;
  }

 private:
  std::atomic<int> rounds_{0};
  std::jthread thread_;
};

TEST(ConcurrentDdl, RewritesAndIndexBuildsLoseNoCommittedRow) {
  Database database;
  Session session(database);
  session.query("CREATE TABLE t (id serial PRIMARY KEY, n int)");
  Background writer(database, "INSERT INTO t (n) VALUES (1)");
  for (int round = 0; round < 3; ++round) {
    for (const char* statement :
         {"ALTER TABLE t ADD COLUMN extra text DEFAULT 'x'", "CREATE INDEX by_n ON t (n)",
          "BEGIN; DROP INDEX by_n; TRUNCATE t; ROLLBACK", "ALTER TABLE t DROP COLUMN extra",
          ("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1; ALTER TABLE t ALTER n TYPE int8; "
           "COMMIT"),
          "DROP INDEX by_n"}) {
      writer.await_progress();
      session.query(statement);
    }
  }
  const std::string inserted = std::to_string(writer.finish());
  EXPECT_EQ(scalar(session, "SELECT count(*) FROM t WHERE n = 1"), inserted);
  EXPECT_EQ(scalar(session, "SELECT count(DISTINCT id) FROM t"), inserted);
}

TEST(ConcurrentDdl, IndexesComeAndGoWithoutDisturbingWriters) {
  Database database;
  Session session(database);
  session.query(R"(
    CREATE TABLE t (id int PRIMARY KEY, k int);
    INSERT INTO t SELECT g, g FROM generate_series(1, 20000) g;
    CREATE PROCEDURE flip(first integer) LANGUAGE hyperscript AS $$
      update t set k = -k where id between first and first + 20;
      select 1 / count(*) as found from t where k = first or k = -first; $$)");
  session.query("VACUUM FREEZE t");
  // A retry would hide a conflict with the DDL, and these have none with each other.
  Background low(database, "BEGIN ISOLATION LEVEL REPEATABLE READ; CALL flip(100); COMMIT");
  Background high(database, "BEGIN; CALL flip(19000); ROLLBACK");
  for (int round = 0; round < 4; ++round) {
    for (const char* statement :
         {"CREATE UNIQUE INDEX CONCURRENTLY by_k ON t (k)", "GRANT SELECT ON t TO PUBLIC",
          "COMMENT ON TABLE t IS 'busy'", "DROP INDEX CONCURRENTLY by_k"}) {
      low.await_progress();
      high.await_progress();
      session.query(statement);
    }
  }
  session.query("CREATE INDEX CONCURRENTLY ON t (k)");
  low.finish();
  high.finish();
  for (const int id : {100, 120, 19000}) {
    EXPECT_EQ(scalar(session, fmt::format("SELECT count(*) FROM t WHERE k IN ({0}, -{0})", id)),
              "1");
  }
}

TEST(ConcurrentDdl, AConcurrentBuildThatGivesUpLeavesNothing) {
  Database database;
  Session builder(database);
  Session writer(database);
  builder.query("CREATE TABLE t (k int); SET lock_timeout = 1");
  writer.query("BEGIN; INSERT INTO t VALUES (1)");
  EXPECT_EQ(outcome(builder, "CREATE UNIQUE INDEX CONCURRENTLY i ON t (k)"), "55P03");
  EXPECT_EQ(outcome(writer, "INSERT INTO t VALUES (2), (2); COMMIT"), "ok");
  EXPECT_EQ(outcome(builder, "CREATE INDEX CONCURRENTLY i ON t (k)"), "ok");
}

TEST(ConcurrentDdl, GrantsCommentsAndIndexesOnOneTableAllLast) {
  Database database;
  Session session(database);
  session.query(
      "CREATE TABLE t (a int, b int, c int); CREATE ROLE a; CREATE ROLE b; CREATE ROLE c");
  {
    std::vector<std::jthread> threads;
    for (const char* name : {"a", "b", "c"}) {
      threads.emplace_back([&database, name] {
        Session own(database);
        for (const char* statement :
             {"CREATE INDEX ON t (a)", "GRANT SELECT ON t TO {}", "COMMENT ON COLUMN t.{} IS 'x'",
              "GRANT CREATE ON SCHEMA public TO {}", "CREATE INDEX IF NOT EXISTS once ON t (b)"})
          EXPECT_EQ(outcome(own, fmt::format(fmt::runtime(statement), name)), "ok") << statement;
      });
    }
  }
  EXPECT_EQ(scalar(session, "SELECT count(*) FROM pg_indexes WHERE tablename = 't'"), "4");
  EXPECT_EQ(scalar(session, R"(
    SELECT count(*) FROM (VALUES ('a', 1), ('b', 2), ('c', 3)) AS each (name, number)
    WHERE has_table_privilege(name, 't', 'SELECT') AND has_schema_privilege(name, 'public', 'CREATE')
      AND col_description('t'::regclass, number) = 'x')"),
            "3");
}

TEST(ConcurrentDdl, AConstraintThatWasAddedHoldsForAllRows) {
  Database database;
  Session session(database);
  session.query("CREATE TABLE parent (k int PRIMARY KEY); CREATE TABLE child (k int)");
  Background orphans(database, "INSERT INTO child VALUES (1)", "23503 40P01");
  for (int round = 0; round < 10; ++round) {
    orphans.await_progress();
    session.query(
        "BEGIN; LOCK child; DELETE FROM child; "
        "ALTER TABLE child ADD CONSTRAINT key FOREIGN KEY (k) REFERENCES parent; COMMIT");
    EXPECT_EQ(scalar(session, "SELECT count(*) FROM child"), "0");
    session.query("ALTER TABLE child DROP CONSTRAINT key");
  }
}

TEST(ConcurrentDdl, SwappingTablesByRenameIsAtomic) {
  Database database;
  Session session(database);
  session.query("CREATE TABLE live AS SELECT 1 AS n");
  Background reader(database, "SELECT 1 / count(*) FROM live");
  for (int round = 0; round < 10; ++round) {
    reader.await_progress();
    session.query(
        "CREATE TABLE next AS SELECT 1 AS n; ALTER TABLE live RENAME TO old; "
        "ALTER TABLE next RENAME TO live; DROP TABLE old");
  }
  EXPECT_GE(reader.finish(), 10);
}

TEST(ConcurrentDdl, AStatementThatWaitedForALockHasItsPrivilegesCheckedAgain) {
  for (const char* statement :
       {"SELECT * FROM s.t", "BEGIN; LOCK s.t", "TRUNCATE s.parent CASCADE",
        "ALTER TABLE s.t ADD b int", "GRANT ALL ON ALL TABLES IN SCHEMA s TO PUBLIC"}) {
    Database database;
    Session admin(database);
    admin.query("CREATE USER eve; CREATE SCHEMA s AUTHORIZATION eve");
    Session eve(database, {.user = "eve"});
    eve.query(
        "CREATE TABLE s.parent (a int UNIQUE); CREATE TABLE s.t (a int REFERENCES s.parent (a))");
    admin.query("BEGIN; ALTER TABLE s.t OWNER TO tine");
    const std::jthread waiter([&] { EXPECT_EQ(outcome(eve, statement), "42501") << statement; });
    // The outcome is the same if the statement starts late, so this only makes the wait likely.
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    admin.query("COMMIT");
  }
}

TEST(ConcurrentDdl, ATableThatIsGivenAwayIsNoLongerAmongItsOldOwnersHoldings) {
  for (const char* statement : {"REASSIGN OWNED BY eve TO eve", "DROP OWNED BY eve"}) {
    Database database;
    Session admin(database);
    admin.query("CREATE USER eve; CREATE TABLE t (a int); ALTER TABLE t OWNER TO eve");
    Session eve(database, {.user = "eve"});
    admin.query("BEGIN; ALTER TABLE t OWNER TO tine");
    std::jthread waiter([&] { EXPECT_EQ(outcome(eve, statement), "ok") << statement; });
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    admin.query("COMMIT");
    waiter.join();
    EXPECT_EQ(scalar(admin, "SELECT tableowner FROM pg_tables WHERE tablename = 't'"), "tine");
  }
}

TEST(ConcurrentDdl, ASessionTakesItsTemporaryObjectsWithIt) {
  Database database;
  Session session(database);
  const std::string count = "SELECT count(*) FROM pg_class WHERE relpersistence = 't'";
  {
    Session guest(database);
    guest.query("CREATE TEMP TABLE t (id serial PRIMARY KEY); CREATE VIEW v AS SELECT id FROM t");
    EXPECT_EQ(scalar(session, count), "4");
  }
  EXPECT_EQ(scalar(session, count), "0");
}

}  // namespace
}  // namespace tine::engine
