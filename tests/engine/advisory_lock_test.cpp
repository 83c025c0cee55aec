#include <gtest/gtest.h>

#include <future>
#include <set>
#include <string>

#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

TEST(AdvisoryLock, PassesToAWaiterWhenItsSessionEnds) {
  Database database;
  Session waiter(database);
  std::future<std::string> waited;
  {
    Session holder(database);
    holder.query("SELECT pg_advisory_lock(7)");
    waited = std::async(std::launch::async,
                        [&] { return outcome(waiter, "SELECT pg_advisory_lock(7)"); });
    EXPECT_EQ(waited.wait_for(std::chrono::milliseconds(50)), std::future_status::timeout);
  }
  EXPECT_EQ(waited.get(), "ok");
}

TEST(AdvisoryLock, ADeadlockWithARowLockIsFound) {
  Database database;
  Session first(database);
  Session second(database);
  first.query("CREATE TABLE t AS SELECT 1 AS n");
  first.query("BEGIN; UPDATE t SET n = 2");
  second.query("BEGIN; SELECT pg_advisory_xact_lock(7)");
  auto other =
      std::async(std::launch::async, [&] { return outcome(second, "UPDATE t SET n = 3"); });
  const std::string own = outcome(first, "SELECT pg_advisory_xact_lock(7)");
  EXPECT_EQ((std::set{own, other.get()}), (std::set<std::string>{"ok", "40P01"}));
}

}  // namespace
}  // namespace tine::engine
