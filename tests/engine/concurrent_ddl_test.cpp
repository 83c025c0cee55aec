#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <string>
#include <thread>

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
