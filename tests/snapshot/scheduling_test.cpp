// Queries of several sessions and snapshots that share cores and memory.

#include <gtest/gtest.h>

#include <csignal>
#include <deque>
#include <functional>
#include <future>

#include "base/scope_exit.hpp"
#include "engine/session_state.hpp"
#include "memory/accounting.hpp"
#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

constexpr std::string_view kEndless =
    "SELECT count(*) FROM generate_series(1, 1000000000000) g "
    "WHERE g % 7 = (SELECT max(n) FROM numbers)";
/// One morsel, so it can give way only in the middle of that.
constexpr std::string_view kEndlessMorsel =
    "WITH RECURSIVE r(n) AS (SELECT max(n) FROM numbers UNION ALL SELECT n FROM r) SELECT count(*) "
    "FROM r";
/// Expected to sort more than any memory holds, although no row passes the filter.
constexpr std::string_view kEndlessAndLarge =
    "SELECT g FROM generate_series(1, 1000000000000) g WHERE g + g < 0 ORDER BY -g";
constexpr std::string_view kShortAndLarge =
    "SELECT g FROM generate_series(1, 100000000) g WHERE g + g < 0 ORDER BY -g";

/// A session whose query runs in the background until this ends.
class BackgroundQuery {
 public:
  BackgroundQuery(Database& database, std::string_view sql, std::string_view priority = "normal")
      : session_(database) {
    session_.set("tine.execution", "snapshot");
    session_.set("tine.priority", priority);
    ending_ = std::async(std::launch::async, [this, sql] { return outcome(session_, sql); });
  }
  BackgroundQuery(const BackgroundQuery&) = delete;
  BackgroundQuery& operator=(const BackgroundQuery&) = delete;
  ~BackgroundQuery() {
    if (ending_.valid()) cancel();
  }

  uint32_t pid() { return session_.state().id; }
  std::string ending() { return ending_.get(); }
  std::string cancel() {
    session_.interrupt().raise(Interrupt::Reason::Canceled);
    return ending();
  }

 private:
  Session session_;
  std::future<std::string> ending_;
};

class Scheduling : public testing::Test {
 protected:
  Scheduling() {
    session_.query("CREATE TABLE numbers AS SELECT generate_series(1, 100) AS n");
    session_.set("tine.execution", "snapshot");
  }

  bool comes_to(BackgroundQuery& query, std::string_view condition) {
    const std::string sql = fmt::format("SELECT count(*) FROM tine_queries WHERE pid = {} AND {}",
                                        query.pid(), condition);
    return eventually([&] { return scalar(session_, sql) == "1"; });
  }

  Database database_;
  Session session_{database_};
};

TEST_F(Scheduling, QueriesOnManySnapshotsAllGetTurns) {
  std::deque<BackgroundQuery> queries;
  for (int i = 0; i < 9; ++i) {
    session_.query("INSERT INTO numbers VALUES (0)");
    queries.emplace_back(database_, i % 2 ? kEndless : kEndlessMorsel, i < 8 ? "normal" : "low");
    ASSERT_TRUE(comes_to(queries.back(), "ran_ms > 0"));
  }
  EXPECT_EQ(scalar(session_, "SELECT count(*) FROM tine_snapshots"), "9");
  session_.query("INSERT INTO numbers VALUES (1)");
  EXPECT_EQ(scalar(session_, "SELECT sum(n) FROM numbers"), "5051");
  for (BackgroundQuery& query : queries) {
    EXPECT_TRUE(comes_to(query, "ran_ms > 6"));
    EXPECT_EQ(query.cancel(), "57014");
  }
  EXPECT_EQ(scalar(session_, "SELECT count(*) FROM tine_queries"), "0");
}

TEST_F(Scheduling, AQueryThatWaitsForCoresCanBeCancelledOrTimeOut) {
  BackgroundQuery first(database_, kEndless, "high");
  BackgroundQuery second(database_, kEndless, "low");
  ASSERT_TRUE(comes_to(second, "state = 'waiting for cores' AND priority = 'low'"));
  EXPECT_EQ(second.cancel(), "57014");
  session_.query("SET tine.priority = low; SET statement_timeout = 20");
  EXPECT_EQ(outcome(session_, kEndless), "57014");
}

TEST_F(Scheduling, AChildThatIsStoppedOrKilledKeepsNoCores) {
  BackgroundQuery victim(database_, kEndless, "high");
  ASSERT_TRUE(comes_to(victim, "ran_ms > 0"));
  const pid_t child = std::stoi(scalar(session_, "SELECT pid FROM tine_snapshots"));
  kill(child, SIGSTOP);
  session_.query("INSERT INTO numbers VALUES (1)");
  EXPECT_EQ(scalar(session_, "SELECT sum(n) FROM numbers"), "5051");
  kill(child, SIGKILL);
  EXPECT_EQ(victim.ending(), "58000");
  EXPECT_EQ(scalar(session_, "SELECT count(*) FROM tine_queries"), "0");
}

TEST_F(Scheduling, AQueryWhoseClientDoesNotReadKeepsNoCores) {
  struct StalledClient final : execution::ResultHandler {
    void add_row(Row /*row*/) override {
      if (rows++ == 0) while_stalled();
    }

    std::function<void()> while_stalled;
    int rows = 0;
  } client;
  client.while_stalled = [&] {
    BackgroundQuery other(database_, kEndless, "low");
    EXPECT_TRUE(comes_to(other, "state = 'running' AND ran_ms > waited_ms + 20"));
  };
  Session stalled(database_);
  stalled.query("SET tine.execution = snapshot; SET tine.priority = high");
  stalled.execute("SELECT g FROM generate_series(1, 1000000) g", client);
  EXPECT_EQ(client.rows, 1'000'000);
}

TEST_F(Scheduling, ALargeQueryWaitsForMemoryWhileSmallOnesPass) {
  const size_t limit = memory_limit();
  const ScopeExit restore([&] { set_memory_limit(limit); });
  set_memory_limit(memory_in_use() + (size_t{256} << 20));
  BackgroundQuery running(database_, kEndlessAndLarge);
  ASSERT_TRUE(comes_to(running, "state = 'running'"));
  BackgroundQuery cancelled(database_, kShortAndLarge);
  BackgroundQuery patient(database_, kShortAndLarge);
  ASSERT_TRUE(comes_to(cancelled, "state = 'waiting for memory'"));
  ASSERT_TRUE(comes_to(patient, "state = 'waiting for memory'"));

  EXPECT_EQ(scalar(session_, "SELECT sum(n) FROM numbers"), "5050");
  EXPECT_EQ(cancelled.cancel(), "57014");
  session_.query("SET statement_timeout = 20");
  EXPECT_EQ(outcome(session_, kShortAndLarge), "57014");
  running.cancel();
  EXPECT_EQ(patient.ending(), "ok");
}

}  // namespace
}  // namespace tine::engine
