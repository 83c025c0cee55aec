#include <gtest/gtest.h>

#include <atomic>
#include <random>

#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

constexpr int kAccounts = 500;
constexpr int kBalance = 100;

/// Writers that are in the middle of a transaction nearly all the time.
class Bank : public testing::Test {
 protected:
  Bank() {
    auditor_.query(fmt::format(
        "CREATE TABLE account (id integer PRIMARY KEY, balance bigint NOT NULL, note text);"
        "INSERT INTO account SELECT g, {}, 'opened long ago' FROM generate_series(1, {}) g",
        kBalance, kAccounts));
    auditor_.set("tine.execution", "snapshot");
    for (const char* level : {"read committed", "repeatable read", "serializable"}) {
      writers_.emplace_back([this, level, seed = writers_.size()](const std::stop_token& stop) {
        transfer(stop, level, seed);
      });
    }
  }

  void audit() {
    const execution::CollectedResult result = auditor_.query(
        "SELECT sum(balance), count(*), count(*) FILTER (WHERE note LIKE '% ago') FROM account");
    ASSERT_EQ(result.text(0, 0), std::to_string(kAccounts * kBalance));
    ASSERT_EQ(result.text(0, 1), std::to_string(kAccounts));
    ASSERT_EQ(result.text(0, 2), std::to_string(kAccounts));
  }

  Database database_;
  Session auditor_{database_};
  std::atomic<int> commits_{0};

 private:
  void transfer(const std::stop_token& stop, const char* level, size_t seed) {
    Session session(database_);
    session.set("default_transaction_isolation", level);
    std::mt19937 random(seed);
    const auto change = [&](int amount) {
      const unsigned id = 1 + random() % (random() % 2 ? 8 : kAccounts);
      if (random() % 8 == 0) {
        const execution::CollectedResult gone =
            session.query(fmt::format("DELETE FROM account WHERE id = {} RETURNING balance", id));
        session.query(fmt::format("INSERT INTO account VALUES ({}, {}, 'moved a moment ago')", id,
                                  std::stoi(gone.text(0, 0)) + amount));
        return;
      }
      session.query(fmt::format(
          "UPDATE account SET balance = balance + {}, note = 'changed {} ago' WHERE id = {}",
          amount, random(), id));
    };
    while (!stop.stop_requested()) {
      try {
        const int amount = static_cast<int>(1 + random() % 9);
        session.query("BEGIN");
        change(amount);
        std::this_thread::yield();
        change(-amount);
        const bool keep = random() % 5 != 0;
        session.query(keep ? "COMMIT" : "ROLLBACK");
        commits_ += keep;
      } catch (const Error& error) {
        ASSERT_TRUE(error.state.code().starts_with("40")) << error.message;
        session.query("ROLLBACK");
      }
    }
  }

  std::vector<std::jthread> writers_;
};

TEST_F(Bank, TheSumIsConstantOnEachOfAThousandSnapshots) {
  while (database_.forks() < 1000) ASSERT_NO_FATAL_FAILURE(audit());
  EXPECT_GT(commits_, 100);
}

TEST_F(Bank, TheSumIsConstantInTheMainProcess) {
  auditor_.set("tine.execution", "process");
  while (commits_ < 3000) ASSERT_NO_FATAL_FAILURE(audit());
}

TEST_F(Bank, AnOldViewStaysTheSameOnNewerSnapshots) {
  constexpr std::string_view kChecksum = "SELECT sum(id * balance) FROM account";
  Session other(database_);
  other.set("tine.execution", "snapshot");
  auditor_.query("BEGIN ISOLATION LEVEL REPEATABLE READ");
  const std::string first = scalar(auditor_, kChecksum);
  while (database_.forks() < 20) {
    other.query(kChecksum);
    ASSERT_EQ(scalar(auditor_, kChecksum), first);
  }
}

}  // namespace
}  // namespace tine::engine
