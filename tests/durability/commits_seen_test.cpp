// Which commits must be on the disk before a transaction's rows leave.

#include <gtest/gtest.h>

#include <string>

#include "engine/services.hpp"
#include "tests/durability/workload.hpp"

namespace tine::durability {
namespace {

/// Neither session waits for the log, and the reader says what it would have waited for.
class CommitsSeen : public testing::Test {
 protected:
  CommitsSeen() {
    writer.query(R"(
        CREATE TABLE t (id integer PRIMARY KEY, v integer);
        INSERT INTO t SELECT g, 0 FROM generate_series(1, 20000) g;
        CREATE TABLE child (id integer PRIMARY KEY, parent integer REFERENCES t ON UPDATE CASCADE,
                            v integer);
        CREATE INDEX ON child (parent);
        INSERT INTO child SELECT g, g, 0 FROM generate_series(1000, 20000) g;
        ANALYZE)");
  }

  /// Whether `reads`, in one block, depend on the commit of `write`.
  bool depends(const std::string& reads, const std::string& write) {
    // As a slow disk would, this keeps the commit's versions from being collected.
    engine::Session laggard(database);
    laggard.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
    writer.query(write);
    engine::Session reader(database, {.acknowledges_later = true});
    reader.query("BEGIN; " + reads);
    return reader.pending_commit() >= database.services().transactions.last_commit();
  }

  engine::Database database{options_for(std::make_shared<SimulatedDisk>())};
  engine::Session writer{database, {.acknowledges_later = true}};
};

TEST_F(CommitsSeen, RowsFoundByIndexDoNotWaitForOthers) {
  const std::string write = "UPDATE t SET v = v + 1 WHERE id = 1";
  EXPECT_FALSE(depends("SELECT v FROM t WHERE id = 2", write));
  EXPECT_FALSE(depends("UPDATE t SET v = 5 WHERE id = 2; SELECT v FROM t WHERE id = 2", write));
  EXPECT_FALSE(depends("SELECT v FROM t WHERE id BETWEEN 2 AND 5", write));
}

TEST_F(CommitsSeen, EveryWayToLearnOfACommitWaitsForIt) {
  const std::string write = "UPDATE t SET v = v + 1 WHERE id = 3";
  for (const char* reads : {
           "SELECT v FROM t WHERE id = 3",
           "SELECT v FROM t WHERE id BETWEEN 2 AND 5 AND v < 0",
           "SELECT sum(v) FROM t",
           "UPDATE t SET v = v + 1 WHERE id = 3; SELECT v FROM t WHERE id = 3",
           "UPDATE t SET v = (SELECT v FROM t WHERE id=3) WHERE id=2; SELECT v FROM t WHERE id=2",
           "UPDATE t SET v = (SELECT sum(v) FROM t) WHERE id = 2; SELECT v FROM t WHERE id = 2",
           "UPDATE t SET v = 0 WHERE id = 3 RETURNING v",
       })
    EXPECT_TRUE(depends(reads, write)) << reads;
  EXPECT_TRUE(depends("SELECT w FROM t WHERE id = 9", "ALTER TABLE t ADD w integer DEFAULT 1"));
  EXPECT_TRUE(depends("SELECT v FROM t WHERE id = 4", "DELETE FROM t WHERE id = 4"));
  EXPECT_TRUE(depends("SELECT v FROM t WHERE id = 0", "INSERT INTO t VALUES (0, 0, 0)"));
  EXPECT_TRUE(depends("SELECT v FROM t WHERE id = 700", "UPDATE t SET v = 9 WHERE id % 2 = 0"));
  EXPECT_TRUE(depends("SELECT v FROM t WHERE id = 40000",
                      "INSERT INTO t SELECT g, 0, 0 FROM generate_series(30000, 50000) g"));
  EXPECT_TRUE(depends("UPDATE t SET id = -1 WHERE id = 1001; SELECT v FROM child WHERE id = 1001",
                      "UPDATE child SET v = 1 WHERE id = 1001"));
}

}  // namespace
}  // namespace tine::durability
