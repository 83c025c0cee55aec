#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <mutex>
#include <set>

#include "base/pace.hpp"
#include "base/scope_exit.hpp"
#include "engine/services.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "runtime/schedule/crew.hpp"
#include "snapshot/supervisor.hpp"
#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

constexpr std::string_view kEndlessQuery =
    "SELECT count(*) FROM generate_series(1, 1000000000000) g WHERE g % 7 = 9";

void create_numbers(Session& session, int rows) {
  session.query(fmt::format(
      "CREATE TABLE numbers (n integer); INSERT INTO numbers SELECT generate_series(1, {})", rows));
}

bool some_snapshot_is_busy(Database& database) {
  const auto infos = database.services().snapshots->list();
  return !infos.empty() && infos.back().queries > 0 && infos.back().running > 0;
}

TEST(Snapshots, AreSharedUntilDataChangesAndThenReaped) {
  Database database;
  Session session(database);
  create_numbers(session, 10);
  session.set("tine.execution", "snapshot");
  EXPECT_EQ(scalar(session, "SELECT sum(n) FROM numbers"), "55");
  EXPECT_EQ(scalar(session, "SELECT max(n) FROM numbers"), "10");
  EXPECT_EQ(scalar(session, "SELECT queries FROM tine_snapshots"), "2");
  const pid_t child = std::stoi(scalar(session, "SELECT pid FROM tine_snapshots"));

  session.query("DELETE FROM numbers WHERE n = 10");
  EXPECT_EQ(scalar(session, "SELECT sum(n) FROM numbers"), "45");
  EXPECT_EQ(database.forks(), 2);
  EXPECT_TRUE(eventually([&] { return kill(child, 0) != 0; }));
}

TEST(Snapshots, OutlastTheWaitOfWhoeverAskedForThem) {
  set_background_speed(1'000'000);  // So that an unused one is retired at once.
  const ScopeExit restore([] { set_background_speed(1); });
  Database database;
  snapshot::Supervisor& snapshots = *database.services().snapshots;
  const Interrupt never;
  for (uint64_t number = 1; number <= 10; ++number)
    EXPECT_NO_THROW(snapshots.acquire({.min_number = number}, never));
}

Block freed_after_fork;

TEST(Snapshots, AreNotEvictedBeforeWhoeverAskedForThemHasWoken) {
  constexpr size_t kGarbageBytes = size_t{32} << 20;
  Database database({.fork = [] {
    const pid_t child = fork();
    if (child != 0) freed_after_fork = {};
    return child;
  }});
  snapshot::Supervisor& snapshots = *database.services().snapshots;
  const size_t idle = memory_in_use();
  const ScopeExit restore([limit = memory_limit()] { set_memory_limit(limit); });
  set_memory_limit(idle + kGarbageBytes * 3 / 2);
  const Interrupt never;
  for (uint64_t number = 1; number <= 10; ++number) {
    freed_after_fork = Block(Placement::Paged, kGarbageBytes);
    const auto snapshot = snapshots.acquire({.min_number = number}, never);
    ASSERT_TRUE(eventually([&] { return !snapshot->usable() && snapshot->reap(); }));
  }
}

TEST(Snapshots, AreStaleOnlyIfTheSessionAllows) {
  Database database;
  Session session(database);
  create_numbers(session, 10);
  session.set("tine.execution", "snapshot");
  session.set("tine.max_staleness", "1h");
  EXPECT_EQ(scalar(session, "SELECT count(*) FROM numbers"), "10");
  session.query("DELETE FROM numbers WHERE n > 5");
  EXPECT_EQ(scalar(session, "SELECT count(*) FROM numbers"), "10");
  EXPECT_EQ(scalar(session, "BEGIN; DELETE FROM numbers WHERE n = 1; SELECT count(*) FROM numbers"),
            "4");
  session.query("ROLLBACK; SET tine.max_staleness = 0");
  EXPECT_EQ(scalar(session, "SELECT count(*) FROM numbers"), "5");
}

TEST(Snapshots, AreTakenPeriodicallyWhileDataChanges) {
  Database database({.snapshot_interval = std::chrono::milliseconds(5)});
  Session session(database);
  create_numbers(session, 1);
  EXPECT_TRUE(eventually([&] {
    session.query("UPDATE numbers SET n = n + 1");
    return database.forks() >= 3;
  }));
}

TEST(Snapshots, SeveralLiveAtOnceAndQueriesOnThemCanBeCanceled) {
  Database database;
  Session writer(database);
  Session slow(database);
  create_numbers(writer, 10);
  for (Session* session : {&writer, &slow}) session->set("tine.execution", "snapshot");
  std::string ending;
  std::thread runner([&] { ending = outcome(slow, kEndlessQuery); });
  EXPECT_TRUE(eventually([&] { return some_snapshot_is_busy(database); }));

  writer.query("INSERT INTO numbers VALUES (11)");
  EXPECT_EQ(scalar(writer, "SELECT count(*) FROM numbers"), "11");
  EXPECT_EQ(scalar(writer, "SELECT count(*) FROM tine_snapshots"), "2");
  slow.interrupt().raise(Interrupt::Reason::Canceled);
  runner.join();
  EXPECT_EQ(ending, "57014");
  EXPECT_EQ(scalar(slow, "SELECT 1"), "1");
}

TEST(Snapshots, ALongQueryKeepsNoVersionsInTheMainProcess) {
  Database database;
  Session writer(database);
  Session slow(database);
  create_numbers(writer, 1000);
  slow.set("tine.execution", "snapshot");
  std::thread runner([&] {
    outcome(slow, "SELECT count(*) FROM numbers, generate_series(1, 1000000000000) g WHERE g < n");
  });
  EXPECT_TRUE(eventually([&] { return some_snapshot_is_busy(database); }));

  // A vector with an older value in any chain is not frozen.
  writer.query("UPDATE numbers SET n = -n");
  writer.query("VACUUM FREEZE");
  EXPECT_EQ(scalar(writer, "SELECT count(*) FROM tine_vectors WHERE temperature <> 'frozen'"), "0");
  slow.interrupt().raise(Interrupt::Reason::Canceled);
  runner.join();
}

TEST(Snapshots, AKilledChildCostsOnlyItsQuery) {
  Database database;
  Session session(database);
  create_numbers(session, 10);
  session.set("tine.execution", "snapshot");
  std::string ending;
  std::thread runner([&] { ending = outcome(session, kEndlessQuery); });
  ASSERT_TRUE(eventually([&] { return some_snapshot_is_busy(database); }));
  kill(database.services().snapshots->list().back().pid, SIGKILL);
  runner.join();
  EXPECT_EQ(ending, "58000");
  EXPECT_EQ(scalar(session, "SELECT sum(n) FROM numbers"), "55");
}

TEST(Snapshots, AQueryWhoseSnapshotIsEvictedRunsOnANewerOne) {
  Database database;
  Session session(database);
  create_numbers(session, 10);
  session.set("tine.execution", "snapshot");
  const Interrupt never;
  const auto first = database.services().snapshots->acquire({}, never);
  kill(first->pid(), SIGSTOP);
  std::thread evictor([&] {
    EXPECT_TRUE(eventually([&] { return first->tasks_started() == 1; }));
    first->evict();
  });
  EXPECT_EQ(outcome(session, "SELECT sum(n) FROM numbers"), "ok");
  evictor.join();
  EXPECT_EQ(database.forks(), 2);
}

std::atomic<int> refused_forks{0};

TEST(Snapshots, AQueryRunsInProcessIfTheForkFails) {
  Database database({.fork = []() -> pid_t {
    ++refused_forks;
    errno = EAGAIN;
    return -1;
  }});
  Session session(database);
  create_numbers(session, 200'000);
  EXPECT_EQ(scalar(session, "SELECT count(DISTINCT n % 1000) FROM numbers"), "1000");
  EXPECT_GT(refused_forks, 0);
  session.set("tine.execution", "snapshot");
  EXPECT_EQ(outcome(session, "SELECT count(*) FROM numbers"), "53000");
  EXPECT_EQ(outcome(session, "INSERT INTO numbers VALUES (0)"), "ok");
}

/// Each worker waits for the other's thread, so a crew without its helper reports one.
void count_threads(snapshot::TaskContext& context) {
  std::mutex mutex;
  std::set<std::thread::id> threads;
  context.crew.run(2, [&](uint32_t /*worker*/) {
    eventually([&] {
      const std::lock_guard lock(mutex);
      threads.insert(std::this_thread::get_id());
      return threads.size() == 2;
    });
  });
  context.send(std::to_string(threads.size()));
}

TEST(Snapshots, EveryChildReallyUsesTwoThreads) {
  Database database({.query_workers = 2});
  Session session(database);
  create_numbers(session, 200'000);
  snapshot::Supervisor& snapshots = *database.services().snapshots;
  for (const char* site : {"process", "snapshot"}) {
    session.set("tine.execution", site);
    session.query("SELECT count(DISTINCT n) FROM numbers");
    const Interrupt none;
    std::string threads;
    snapshots.acquire({.min_number = snapshots.next_number()}, none)
        ->run(count_threads, {}, none, {[&](std::string_view data) { threads = data; }, [] {}});
    EXPECT_EQ(threads, "2");
  }
}

void die_beside_a_snapshot() {
  Database database;
  Session session(database);
  session.set("tine.execution", "snapshot");
  session.query("SELECT 1");
  // Stopped, it cannot notice by itself that its socket has closed.
  kill(database.services().snapshots->list().back().pid, SIGSTOP);
  raise(SIGKILL);
}

TEST(SnapshotsDeathTest, NoOrphanSurvivesItsParent) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  ASSERT_EQ(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);
  EXPECT_EXIT(die_beside_a_snapshot(), testing::KilledBySignal(SIGKILL), "");
  int status = 0;
  EXPECT_TRUE(eventually([&] { return waitpid(-1, &status, WNOHANG) > 0; }));
  EXPECT_TRUE(testing::KilledBySignal(SIGKILL)(status));
}

}  // namespace
}  // namespace tine::engine
