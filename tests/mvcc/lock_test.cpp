#include <atomic>
#include <latch>

#include "tests/mvcc/fixture.hpp"

namespace tine::mvcc::test {
namespace {

class LockTest : public testing::Test {
 protected:
  LockTest() { open_accounts(bank, 10, 100); }

  Bank bank;
  Client holder{bank, Isolation::ReadCommitted};
  Client other{bank, Isolation::ReadCommitted};
};

TEST_F(LockTest, ALockedRowIsSkippedRefusedOrWaitedFor) {
  holder.lock(1);
  EXPECT_EQ(other.lock(1, WaitPolicy::Skip), WriteResult::Skipped);
  EXPECT_EQ(state_of([&] { other.lock(1, WaitPolicy::NoWait); }), "55P03");
  EXPECT_TRUE(blocks(other, [&] { other.remove(1); }));
  EXPECT_EQ(other.balance(1), 100);
  holder.commit();
  EXPECT_EQ(other.remove(1), WriteResult::Done);
}

TEST_F(LockTest, ARetriedStatementKeepsItsRowsAndTheOneItLost) {
  const Transaction::Mark mark = holder.transaction.mark();
  holder.add(1, 1);
  const RowId contested = holder.find(2);
  other.add(2, 1);
  other.commit();
  EXPECT_EQ(state_of([&] { bank.accounts->remove(holder.transaction, contested); }), "40001");
  holder.transaction.rollback_to(mark, Transaction::RowLocks::Keep);

  EXPECT_EQ(total_of(holder.scan()), 1001);
  other.begin();
  EXPECT_EQ(other.lock(1, WaitPolicy::Skip), WriteResult::Skipped);
  EXPECT_EQ(other.lock(2, WaitPolicy::Skip), WriteResult::Skipped);
  EXPECT_EQ(holder.remove(2), WriteResult::Done);
}

TEST_F(LockTest, ExactlyOneOfADeadlockFails) {
  std::latch both_hold(2);
  std::atomic<int> victims = 0;
  on_threads(2, [&](int i) {
    Client client(bank, Isolation::ReadCommitted);
    client.add(i, 1);
    both_hold.arrive_and_wait();
    victims += state_of([&] { client.add(1 - i, 1); }) == "40P01";
  });
  EXPECT_EQ(victims, 1);
}

TEST_F(LockTest, AnInterruptEndsAWait) {
  holder.lock(1);
  Interrupt interrupt;
  Client waiter(bank, &interrupt);
  waiter.begin();
  const std::jthread canceller([&] { interrupt.raise(Interrupt::Reason::Canceled); });
  EXPECT_EQ(state_of([&] { waiter.lock(1); }), "57014");
}

TEST_F(LockTest, AnExclusiveTableLockExcludesBothWays) {
  const uint64_t table = bank.accounts->id();
  EXPECT_TRUE(blocks(
      holder, [&] { holder.transaction.lock_table(table, TableLockMode::AccessExclusive); }));
  other.commit();
  EXPECT_FALSE(holder.transaction.lock_table(table, TableLockMode::AccessExclusive));
  EXPECT_TRUE(blocks(other, [&] { other.begin(); }));
  holder.commit();
  EXPECT_FALSE(other.transaction.lock_table(table, TableLockMode::AccessShare));
}

TEST_F(LockTest, TwoUpgradesDeadlock) {
  std::atomic<int> victims = 0;
  on_threads(2, [&](int i) {
    Transaction& transaction = (i == 0 ? holder : other).transaction;
    victims += state_of([&] {
                 transaction.lock_table(bank.accounts->id(), TableLockMode::AccessExclusive);
               }) == "40P01";
    transaction.rollback();
  });
  EXPECT_EQ(victims, 1);
}

TEST_F(LockTest, UniquenessWaitsForEveryWriterOfTheKeysRow) {
  holder.insert(20, {});
  holder.remove(1);
  holder.add(2, 1);
  EXPECT_TRUE(blocks(other, [&] { other.insert(20, {}); }));
  EXPECT_TRUE(blocks(other, [&] { other.insert(1, {}); }));
  EXPECT_TRUE(blocks(other, [&] { other.insert(2, {}); }));
  holder.lock(3);
  EXPECT_FALSE(blocks(other, [&] { other.insert(3, {}); }));
  holder.commit();
  other.insert(1, {});
  EXPECT_EQ(state_of([&] { other.insert(20, {}); }), "23505");
}

TEST_F(LockTest, LatestStateWaitsOnlyForWritersOfCommittedMatches) {
  const auto exists = [&](ColumnId column, int64_t value) {
    const Datum wanted = Datum::of_int(value);
    return bank.accounts->exists_latest(other.transaction, {&column, 1}, &wanted);
  };
  other.transaction.set_isolation(Isolation::RepeatableRead);
  other.scan();
  holder.insert(20, {7});
  holder.add(1, 1);
  for (int id = 2; id < 10; ++id) holder.remove(id);
  holder.set(0, kBalance, Datum::of_int(0));
  for (const auto& [column, value] : {std::pair(kId, 2), {kBalance, 100}})
    EXPECT_TRUE(blocks(other, [&] { exists(column, value); })) << value;
  for (const auto& [column, value] : {std::pair(kId, 20), {kBalance, 7}, {kBalance, 101}})
    EXPECT_FALSE(exists(column, value)) << value;
  EXPECT_TRUE(exists(kId, 1));
  EXPECT_FALSE(exists(kBalance, 8));
  holder.commit();
  EXPECT_TRUE(exists(kId, 20));
  EXPECT_TRUE(exists(kBalance, 101));
}

}  // namespace
}  // namespace tine::mvcc::test
