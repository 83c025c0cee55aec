#include <random>

#include "tests/mvcc/fixture.hpp"

// Neighbouring rows that one statement deletes share a version.

namespace tine::mvcc::test {
namespace {

constexpr int64_t kDeletableRows = 500;

class SharedDeletion : public testing::Test {
 protected:
  SharedDeletion() {
    Client client(bank_, Isolation::ReadCommitted);
    for (int64_t id = 0; id < kDeletableRows; ++id) client.insert(id, model_[id] = {id});
    client.commit();
    bank_.manager.collect_garbage();
  }

  /// In one statement.
  void remove(Client& client, const std::vector<int64_t>& ids) const {
    std::vector<RowId> rows;
    rows.reserve(ids.size());
    for (const int64_t id : ids) rows.push_back(client.find(id));
    for (const RowId row : rows)
      EXPECT_EQ(bank_.accounts->remove(client.transaction, row), WriteResult::Done);
  }

  Bank bank_;
  Accounts model_;
};

TEST_F(SharedDeletion, FollowsAModelThroughRollbacksOlderVersionsAndOldSnapshots) {
  std::mt19937 random(5);
  Client client(bank_);
  for (int round = 0; round < 60; ++round) {
    Client reader(bank_, Isolation::RepeatableRead);
    const Accounts seen = reader.scan();
    client.begin();
    std::vector<int64_t> doomed;
    for (int64_t id = 0; id < kDeletableRows; ++id) {
      if (!model_.contains(id)) client.insert(id, model_[id] = {round});
      if (random() % 16 == 0) client.set(id, kBalance, Datum::of_int(++model_[id].balance));
      if (random() % 3 != 0) doomed.push_back(id);
    }
    if (round % 2 == 0) {
      client.commit();
      client.begin();
    }
    const Transaction::Mark mark = client.transaction.mark();
    remove(client, doomed);
    if (round % 3 == 0) {
      client.transaction.rollback_to(mark, static_cast<Transaction::RowLocks>(round / 3 % 2));
    } else {
      for (const int64_t id : doomed) model_.erase(id);
    }
    client.commit();
    ASSERT_EQ(reader.scan(), seen);
    reader.transaction.rollback();
    bank_.manager.collect_garbage();
    reader.begin();
    ASSERT_EQ(reader.scan(), model_);
    ASSERT_EQ(reader.walk(), model_);
  }
}

TEST_F(SharedDeletion, IsNotContinuedAcrossAMark) {
  Client client(bank_, Isolation::ReadCommitted);
  const RowId second = client.find(2);
  client.remove(1);
  const Transaction::Mark mark = client.transaction.mark();
  bank_.accounts->remove(client.transaction, second);
  client.transaction.rollback_to(mark);
  model_.erase(1);
  EXPECT_EQ(client.scan(), model_);
}

TEST_F(SharedDeletion, ConflictsWithAReadOfAnyOfItsRowsAndOfNoOther) {
  for (const auto& [read, state] : {std::pair(5, "40001"), std::pair(104, "")}) {
    Client reader(bank_, Isolation::Serializable);
    reader.balance(read);
    reader.add(400, 1);
    Client deleter(bank_, Isolation::ReadCommitted);
    remove(deleter, {read / 100 * 100 + 1, read / 100 * 100 + 3, read / 100 * 100 + 5});
    deleter.commit();
    EXPECT_EQ(state_of([&] { reader.commit(); }), state) << read;
  }
}

}  // namespace
}  // namespace tine::mvcc::test
