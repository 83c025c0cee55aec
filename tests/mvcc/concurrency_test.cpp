#include <atomic>
#include <random>

#include "mvcc/index_state.hpp"
#include "tests/mvcc/fixture.hpp"
#include "tests/mvcc/transfers.hpp"

namespace tine::mvcc::test {
namespace {

TEST(Concurrency, EverySnapshotOfABankBalancesDespiteRollbacks) {
  constexpr int kAccounts = 20;
  Bank bank;
  open_accounts(bank, kAccounts, 0);
  std::atomic<int> writers = 3;
  std::atomic<int64_t> deposited = 0;
  on_threads(4, [&](int thread) {
    if (thread > 0) {
      deposited += make_transfers(bank, kAccounts, 3000, thread);
      --writers;
      return;
    }
    while (writers > 0) {
      Client reader(bank, Isolation::RepeatableRead);
      const Accounts accounts = reader.scan();
      ASSERT_TRUE(is_balanced(accounts, kAccounts));
      ASSERT_EQ(reader.walk(), accounts);
    }
  });
  EXPECT_EQ(Client(bank, Isolation::ReadCommitted).balance(0), deposited);
  bank.manager.collect_garbage();
  EXPECT_EQ(bank.by_id->state().tree.statistics().entries, size_t{kAccounts});
  EXPECT_EQ(bank.manager.undo_bytes(), 0U);
}

TEST(Concurrency, SerializableKeepsAnInvariantThatSpansRows) {
  Bank bank;
  open_accounts(bank, 4, 1);
  on_threads(4, [&](int thread) {
    Client client(bank);
    for (int round = 0; round < 1500; ++round) {
      client.begin(Isolation::Serializable);
      const int64_t on_call = total_of(round % 2 ? client.scan() : client.walk());
      ASSERT_GE(on_call, 1);
      client.set(thread, kBalance, Datum::of_int(on_call == 1));
      if (round % 8 == 0) std::this_thread::yield();
      state_of([&] { client.commit(); });
    }
  });
}

TEST(Concurrency, RivalsForAKeyNeverBothGetItAndNeverDeadlock) {
  Bank bank;
  std::atomic<int64_t> rows = 0;
  on_threads(4, [&](int thread) {
    std::mt19937 random(thread);
    Client client(bank);
    for (int round = 0; round < 2000; ++round) {
      const int64_t id = random() % 3;
      client.begin();
      const RowId row = client.find(id);
      const std::string state = state_of([&] {
        if (row == kNoRow)
          client.insert(id, {});
        else
          bank.accounts->remove(client.transaction, row);
        if (random() % 8 == 0) std::this_thread::yield();
        if (random() % 3 == 0) return;
        client.commit();
        rows += row == kNoRow ? 1 : -1;
      });
      ASSERT_TRUE(state.empty() || state == (row == kNoRow ? "23505" : "40001")) << state;
      client.transaction.rollback();
    }
  });
  EXPECT_EQ(std::ssize(Client(bank, Isolation::ReadCommitted).scan()), rows);
}

}  // namespace
}  // namespace tine::mvcc::test
