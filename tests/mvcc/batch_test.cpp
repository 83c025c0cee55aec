#include <random>

#include "mvcc/batch_writer.hpp"
#include "mvcc/maintenance.hpp"
#include "tests/mvcc/placed_bank.hpp"

namespace tine::mvcc::test {
namespace {

class Batches : public PlacedBank {
 protected:
  using Ids = std::vector<int64_t>;

  static Ids ids_from(int64_t begin, int64_t end) {
    Ids ids;
    for (int64_t id = begin; id < end; ++id) ids.push_back(id);
    return ids;
  }

  /// One statement, which gives the accounts `values`, or without them deletes them. Returns how
  /// many rows it changed.
  size_t write(Client& client, const Ids& ids, const std::optional<Account>& values = {}) const {
    static constexpr std::array kColumns = {kBalance, kNote};
    const ReadView view = client.transaction.begin_statement();
    BatchWriter writer(*bank.accounts, client.transaction, values ? Columns(kColumns) : Columns());
    size_t changed = 0;
    for (const int64_t id : ids) {
      const Datum key = Datum::of_int(id);
      const RowId row = bank.by_id->lookup(view, nullptr, &key, {}, nullptr);
      changed += (values ? writer.update(row, &row_of(id, *values)[kBalance])
                         : writer.remove(row)) == WriteResult::Done;
    }
    writer.finish();
    return changed;
  }

  /// One statement of a random kind, on a random share of a random range.
  void write_at_random(Client& client, Accounts& model, std::mt19937& random) const {
    const auto begin = static_cast<int64_t>(random() % 2 * (random() % kAccounts));
    const uint32_t one_in = std::array{1, 1, 3, 500}[random() % 4];
    Ids ids;
    for (auto it = model.lower_bound(begin); it != model.end() && ids.size() < 2500; ++it)
      if (random() % one_in == 0) ids.push_back(it->first);
    std::optional<Account> values;
    if (random() % 4 != 0) values = Account{static_cast<int64_t>(random() % 1000)};
    if (values && random() % 3 != 0) values->note = std::string(random() % 30, 'n');
    EXPECT_EQ(write(client, ids, values), ids.size());
    for (const int64_t id : ids) {
      model.erase(id);
      if (values) model[id] = *values;
    }
  }

  void freeze() {
    Maintenance maintenance(bank.manager);
    const Maintenance::Pin pin(maintenance);
    bank.accounts->table().for_each_chunk([&](storage::Chunk& chunk) {
      for (const ColumnId column : kAllColumns)
        maintenance.freeze(*bank.accounts, chunk, column, storage::Access::Scans);
    });
  }
};

INSTANTIATE_TEST_SUITE_P(, Batches, testing::Values(Place::Hot, Place::Frozen), name_of_place);

TEST_P(Batches, FollowAModelThroughRollbacksSingleWritesAndOldSnapshots) {
  std::mt19937 random(5);
  Client client(bank, Isolation::ReadCommitted);
  Accounts model = client.scan();
  for (int round = 0; round < 12; ++round) {
    Client reader(bank, Isolation::RepeatableRead);
    const Accounts seen = reader.scan();
    for (int statement = 0; statement < 4; ++statement) {
      const Transaction::Mark mark = client.transaction.mark();
      Accounts changed = model;
      write_at_random(client, changed, random);
      for (auto& [id, account] : changed)
        if (random() % 300 == 0) client.set(id, kBalance, Datum::of_int(++account.balance));
      if (GetParam() == Place::Frozen) freeze();
      if (random() % 3 == 0) {
        client.transaction.rollback_to(mark, static_cast<Transaction::RowLocks>(random() % 2));
      } else {
        model = changed;
      }
    }
    // These must not take the slots of rows that the reader still sees.
    for (int64_t id = 0; id < kAccounts; ++id)
      if (!model.contains(id)) client.insert(id, model[id] = {round});
    client.commit();
    ASSERT_EQ(reader.scan(), seen);
    ASSERT_EQ(reader.walk(), seen);
    reader.transaction.rollback();
    bank.manager.collect_garbage();
    client.begin();
    ASSERT_EQ(client.scan(), model);
    ASSERT_EQ(client.walk(), model);
  }
}

TEST_P(Batches, ChangeARowOnceHoweverOftenItIsNamed) {
  Ids twice = ids_from(0, kAccounts);
  twice.insert(twice.begin(), 0);
  for (int64_t id = 0; id < kAccounts; id += 7) twice.push_back(id);
  Client client(bank, Isolation::ReadCommitted);
  EXPECT_EQ(write(client, twice, Account{1}), kAccounts);
  EXPECT_EQ(write(client, twice), kAccounts);
}

TEST_P(Batches, DeleteAChunkWithAVersionForEachBlockAndLeaveNothingBehind) {
  const size_t empty_index = Bank().by_id->bytes();
  Client client(bank, Isolation::ReadCommitted);
  write(client, ids_from(0, kAccounts));
  EXPECT_EQ(client.transaction.mark().steps, 3);
  EXPECT_EQ(client.transaction.write_count(), kAccounts);
  client.commit();
  bank.manager.collect_garbage();
  EXPECT_EQ(bank.by_id->bytes(), empty_index);
  Maintenance maintenance(bank.manager);
  const Maintenance::Pin pin(maintenance);
  EXPECT_TRUE(maintenance.drop_if_empty(*bank.accounts, *bank.accounts->table().chunk(0)));
}

TEST_P(Batches, HoldTheirOwnRowsAndWaitForThoseOfOthers) {
  Client holder(bank, Isolation::ReadCommitted);
  Client other(bank, Isolation::ReadCommitted);
  other.transaction.set_lock_timeout(1);
  const auto try_lock = [&](int64_t id, LockStrength strength) {
    return bank.accounts->lock(other.transaction, other.find(id), WaitPolicy::Skip, strength);
  };
  write(holder, ids_from(0, 100), Account{1});
  write(holder, ids_from(100, 200));
  EXPECT_EQ(try_lock(99, LockStrength::KeyShare), WriteResult::Done);
  EXPECT_EQ(try_lock(99, LockStrength::Share), WriteResult::Skipped);
  EXPECT_EQ(try_lock(100, LockStrength::KeyShare), WriteResult::Skipped);
  EXPECT_EQ(state_of([&] { write(other, ids_from(199, 300), Account{2}); }), "55P03");

  bank.accounts->lock(holder.transaction, holder.find(400), WaitPolicy::Wait,
                      LockStrength::KeyShare);
  holder.add(600, 1);
  EXPECT_EQ(write(other, ids_from(400, 500), Account{2}), 100);
  EXPECT_EQ(state_of([&] { write(other, ids_from(400, 500)); }), "55P03");
  EXPECT_EQ(state_of([&] { write(other, ids_from(550, 650)); }), "55P03");
}

TEST_P(Batches, ConflictWithAReadOfAnyOfTheirRowsAndOfNoOther) {
  for (const bool deletes : {false, true}) {
    for (const auto& [read, state] : {std::pair(105, "40001"), std::pair(500, "")}) {
      Client reader(bank, Isolation::Serializable);
      reader.balance(read);
      reader.add(4000, 1);
      Client writer(bank, Isolation::ReadCommitted);
      write(writer, ids_from(read / 200 * 100 + 100, read / 200 * 100 + 200),
            deletes ? std::nullopt : std::optional(Account{1}));
      writer.commit();
      EXPECT_EQ(state_of([&] { reader.commit(); }), state) << read;
    }
  }
}

/// Batches and single writes give a group of accounts one balance, which readers must find.
TEST_P(Batches, AreAtomicBesideSingleWritesAndReaders) {
  const Ids group = ids_from(storage::kBlockRows - 70, storage::kBlockRows + 70);
  const Datum lower = Datum::of_int(group.front());
  const Datum upper = Datum::of_int(group.back());
  on_threads(3, [&](int thread) {
    std::mt19937 random(thread);
    Client client(bank);
    for (int round = 0; round < 100; ++round) {
      client.begin(Isolation::RepeatableRead);
      const Accounts seen = round % 2 == 0
                                ? client.walk({.lower = &lower, .upper = &upper})
                                : client.scan({{kId, storage::Comparison::GreaterEqual, 1, &lower},
                                               {kId, storage::Comparison::LessEqual, 1, &upper}});
      const int64_t balance = seen.begin()->second.balance;
      EXPECT_EQ(seen.size(), group.size());
      EXPECT_EQ(total_of(seen), balance * std::ssize(group));
      const std::string state = state_of([&] {
        if (thread > 0) write(client, group, Account{balance + 1});
        for (size_t i = 0; thread == 0 && i < group.size(); ++i) client.add(group[i], 1);
        if (random() % 3 != 0) client.commit();
      });
      EXPECT_TRUE(state.empty() || state == "40001" || state == "40P01") << state;
      client.transaction.rollback();
      bank.manager.collect_garbage();
    }
  });
}

}  // namespace
}  // namespace tine::mvcc::test
