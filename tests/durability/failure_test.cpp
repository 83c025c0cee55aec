#include <gtest/gtest.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <atomic>
#include <cerrno>

#include "tests/durability/workload.hpp"

namespace {

/// Counts down; the call that takes it to zero fails.
std::atomic<int> calls_until_failure{0};
std::atomic<bool> mappings_may_fail{false};

bool is_failing_call() { return --calls_until_failure == 0; }

}  // namespace

extern "C" void* __real_mmap(void*, size_t, int, int, int, off_t);

extern "C" void* __wrap_mmap(void* address, size_t size, int access, int flags, int fd, off_t at) {
  if (!mappings_may_fail || !is_failing_call())
    return __real_mmap(address, size, access, flags, fd, at);
  errno = ENOMEM;
  return MAP_FAILED;
}

namespace tine::durability {
namespace {

/// A step that fails is tried once more. If it fails again the database must have become read-only.
size_t run_until_stuck(engine::Database& database) {
  engine::Session session(database);
  for (size_t step = 0; step < workload().size(); ++step) {
    for (int failures = 0;;) {
      try {
        session.query(workload()[step]);
        break;
      } catch (const Error& error) {
        EXPECT_EQ(error.state.code().substr(0, 2), "53") << error.message;
        session.query("ROLLBACK");
        EXPECT_EQ(dump(database), expected_dumps()[step]) << error.message;
        if (++failures == 2) return step;
      }
    }
  }
  return workload().size();
}

/// Returns whether the failure came to pass, and checks a restart with and without a power loss.
bool survives_failure(int nth, const std::shared_ptr<SimulatedDisk>& disk,
                      const engine::DatabaseOptions& options) {
  SCOPED_TRACE(nth);
  const std::vector<std::string>& dumps = expected_dumps();
  calls_until_failure = nth;
  size_t done = 0;
  try {
    engine::Database database(options);
    done = run_until_stuck(database);
  } catch (const Error& error) {
    EXPECT_EQ(error.state.code().substr(0, 2), "53") << error.message;
  }
  const bool failed = calls_until_failure.exchange(0) <= 0;
  std::mt19937 random(nth);
  for (const auto& left : {disk->after_power_loss(SimulatedDisk::Loss::Random, random), disk}) {
    engine::Database database(options_for(left));
    const std::string found = dump(database);
    EXPECT_TRUE(found == dumps[done] || (done < workload().size() && found == dumps[done + 1]));
  }
  return failed;
}

TEST(NthFailure, OfAWriteOrSyncLosesNothingAndReadsGoOn) {
  int nth = 1;
  for (; !HasFailure(); ++nth) {
    const auto disk = std::make_shared<SimulatedDisk>();
    disk->fails = is_failing_call;
    if (!survives_failure(nth, disk, options_for(disk))) break;
  }
  EXPECT_GT(nth, 50);
}

TEST(NthFailure, OfAForkLosesNothing) {
  int nth = 1;
  for (; !HasFailure(); ++nth) {
    const auto disk = std::make_shared<SimulatedDisk>();
    engine::DatabaseOptions options = options_for(disk);
    options.fork = []() -> pid_t {
      if (!is_failing_call()) return fork();
      errno = EAGAIN;
      return -1;
    };
    if (!survives_failure(nth, disk, options)) break;
  }
  EXPECT_GT(nth, 2);
}

constexpr int kFailureNotReached = 3;

[[noreturn]] void fail_nth_mapping(int nth) {
  const auto disk = std::make_shared<SimulatedDisk>();
  mappings_may_fail = true;
  const bool reached = survives_failure(nth, disk, options_for(disk));
  _exit(testing::Test::HasFailure() ? 1 : reached ? 0 : kFailureNotReached);
}

// Pools keep what they have mapped, so each N needs a process of its own.
TEST(NthFailureDeathTest, OfAMappingLosesNothing) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  int nth = 1;
  for (bool reached = true; reached && !HasFailure(); ++nth) {
    const auto ended_well = [&](int status) {
      reached = WIFEXITED(status) && WEXITSTATUS(status) == 0;
      return reached || (WIFEXITED(status) && WEXITSTATUS(status) == kFailureNotReached);
    };
    EXPECT_EXIT(fail_nth_mapping(nth), ended_well, "") << nth;
  }
  EXPECT_GT(nth, 3);
}

TEST(FailedLog, RefusesWritesAndAnswersQueriesFromTheDurableState) {
  const auto disk = std::make_shared<SimulatedDisk>();
  std::atomic<bool> full{false};
  disk->fails = [&] { return full.load(); };
  engine::Database database(options_for(disk));
  engine::Session session(database);
  session.query("CREATE TABLE t (id integer PRIMARY KEY, v integer); INSERT INTO t VALUES (1, 1)");
  full = true;
  for (const char* write : {"UPDATE t SET v = 2", "UPDATE t SET v = 3", "DROP TABLE t"})
    EXPECT_THROW(session.query(write), Error) << write;
  for (const char* site : {"process", "snapshot"}) {
    session.set("tine.execution", site);
    EXPECT_EQ(session.query("SELECT sum(v) FROM t").text(0, 0), "1");
  }
}

TEST(FailedLog, LeavesATableItsDurableColumns) {
  for (const char* change : {"ADD w text DEFAULT 'new'", "DROP v", "DROP v, ADD v integer"}) {
    SCOPED_TRACE(change);
    const auto disk = std::make_shared<SimulatedDisk>();
    std::atomic<bool> full{false};
    disk->fails = [&] { return full.load(); };
    engine::Database database(options_for(disk));
    engine::Session session(database);
    session.query(
        "CREATE TABLE t AS SELECT g AS id, g AS v FROM generate_series(1, 5000) g;"
        "CREATE INDEX ON t (v); INSERT INTO t VALUES (0, 1)");
    full = true;
    EXPECT_THROW(session.query(fmt::format("ALTER TABLE t {}", change)), Error);
    session.query("VACUUM FREEZE");
    for (const char* site : {"process", "snapshot"}) {
      session.set("tine.execution", site);
      EXPECT_EQ(session.query("SELECT sum(v) FROM t").text(0, 0), "12502501");
      EXPECT_EQ(session.query("SELECT t FROM t WHERE v = 7").text(0, 0), "(7,7)");
    }
  }
}

}  // namespace
}  // namespace tine::durability
