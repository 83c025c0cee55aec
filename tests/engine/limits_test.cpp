#include <gtest/gtest.h>

#include "engine/services.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "snapshot/supervisor.hpp"
#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

class MemoryLimit : public testing::Test {
 protected:
  static constexpr size_t kRoom = size_t{48} << 20;

  MemoryLimit() { set_memory_limit(memory_in_use() + kRoom); }
  ~MemoryLimit() override { set_memory_limit(earlier_limit_); }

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

}  // namespace
}  // namespace tine::engine
