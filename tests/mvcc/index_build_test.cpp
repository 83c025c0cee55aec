#include <atomic>
#include <random>
#include <thread>

#include "memory/fork_gate.hpp"
#include "mvcc/relation_state.hpp"
#include "tests/mvcc/fixture.hpp"

namespace tine::mvcc::test {
namespace {

constexpr int64_t kIndexedRows = 40'000;

/// Accounts whose balances are all different: each has its id.
class IndexBuildTest : public testing::Test {
 protected:
  IndexBuildTest() {
    Client loader(bank, Isolation::ReadCommitted);
    for (int64_t id = 0; id < kIndexedRows; ++id) loader.insert(id, {id});
    loader.commit();
  }

  std::shared_ptr<Index> build_concurrently(bool unique) {
    Transaction builder(bank.manager, nullptr, kBuilderSession);
    builder.begin(Isolation::ReadCommitted);
    builder.lock_table(bank.accounts->id(), TableLockMode::ShareUpdateExclusive);
    auto index =
        bank.accounts->create_index_concurrently(builder, {"balances", {kBalance}, unique});
    builder.commit();
    return index;
  }

  /// The index has each row under its balance, and after a collection no other entry.
  void expect_exact(const Index& index) {
    bank.manager.collect_garbage();
    Client reader(bank, Isolation::ReadCommitted);
    const Accounts accounts = reader.scan();
    EXPECT_EQ(index.state().tree.statistics().entries, accounts.size());
    for (const auto& [id, account] : accounts) {
      const Datum key = Datum::of_int(account.balance);
      Datum found;
      ASSERT_NE(index.lookup(reader.transaction.view(), nullptr, &key, {&kId, 1}, &found), kNoRow);
      ASSERT_EQ(found.integer, id);
    }
  }

  /// Until `stop`, changes the rows whose id leaves `part` modulo 2, and keeps balances distinct.
  void keep_writing(int part, const std::stop_token& stop) {
    std::minstd_rand random(part + 1);
    Client writer(bank);
    for (int64_t fresh = kIndexedRows + part; !stop.stop_requested(); fresh += 2) {
      const int64_t id = static_cast<int64_t>(random() % (kIndexedRows / 2)) * 2 + part;
      writer.begin();
      if (!writer.balance(id)) {
        writer.insert(id, {fresh});
      } else if (random() % 3 == 0) {
        writer.remove(id);
      } else {
        writer.set(id, kBalance, Datum::of_int(fresh));
      }
      random() % 4 == 0 ? writer.transaction.rollback() : writer.commit();
      ++writes;
    }
  }

  static constexpr uint32_t kBuilderSession = 1;

  Bank bank;
  std::atomic<int> writes{0};
};

TEST_F(IndexBuildTest, AConcurrentBuildMissesNoWriteAndKeepsNoDeadEntry) {
  std::shared_ptr<Index> index;
  {
    const std::jthread even([&](const std::stop_token& stop) { keep_writing(0, stop); });
    const std::jthread odd([&](const std::stop_token& stop) { keep_writing(1, stop); });
    while (writes < 100) std::this_thread::yield();
    index = build_concurrently(true);
  }
  expect_exact(*index);
}

/// The duplicate may come before, during or after the build. It must never be left in the index.
TEST_F(IndexBuildTest, EitherAConcurrentBuildOrADuplicateFails) {
  Client rival(bank, nullptr, kBuilderSession + 1);
  const size_t before = bank.accounts->state().index_list().indexes.size();
  std::string built;
  std::jthread builder([&] { built = state_of([&] { build_concurrently(true); }); });
  const auto is_attached = [&] {
    const ForkGate::Pass keeps_list_alive;
    return bank.accounts->state().index_list().indexes.size() > before;
  };
  while (!is_attached()) std::this_thread::yield();
  // Mostly past the builder's first wait, and so uncommitted while the old rows are added.
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
  rival.begin();
  const std::string inserted = state_of([&] { rival.insert(kIndexedRows, {kIndexedRows - 1}); });
  if (inserted.empty()) {
    while (bank.manager.blockers_of(kBuilderSession).empty()) std::this_thread::yield();
    rival.commit();
  } else {
    rival.transaction.rollback();
  }
  builder.join();
  EXPECT_EQ(built + inserted, "23505");
}

TEST_F(IndexBuildTest, AnIndexDroppedConcurrentlyServesOlderStatementsToTheirEnd) {
  const std::shared_ptr<Index> index = build_concurrently(true);
  Client old(bank, Isolation::RepeatableRead);
  old.transaction.begin_statement();

  Transaction dropper(bank.manager);
  dropper.begin(Isolation::ReadCommitted);
  index->set_dropped_concurrently(true);
  dropper.commit([&](Timestamp) { bank.accounts->detach_index(index); });
  bank.manager.collect_garbage();

  old.insert(kIndexedRows, {-1});
  old.insert(kIndexedRows + 1, {7});
  const Datum key = Datum::of_int(-1);
  EXPECT_NE(index->lookup(old.transaction.begin_statement(), nullptr, &key, {}, nullptr), kNoRow);
  old.commit();
  bank.manager.collect_garbage();
  EXPECT_EQ(index->state().tree.statistics().entries, 0);
}

}  // namespace
}  // namespace tine::mvcc::test
