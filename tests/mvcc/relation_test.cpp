#include <random>

#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "mvcc/bulk_inserter.hpp"
#include "mvcc/index_state.hpp"
#include "mvcc/shared_state.hpp"
#include "tests/mvcc/fixture.hpp"

namespace tine::mvcc::test {
namespace {

Account random_account(std::mt19937& random) {
  Account account{static_cast<int64_t>(random() % 100)};
  if (random() % 4 != 0)
    account.note = std::string(random() % 40, static_cast<char>('a' + random() % 26));
  return account;
}

/// Makes one change to the table and to its model.
void change_at_random(Client& client, Accounts& model, std::mt19937& random) {
  const int64_t id = random() % 60;
  const int64_t other_id = random() % 60;
  const Account account = random_account(random);
  if (!model.contains(id)) {
    client.insert(id, model[id] = account);
  } else if (random() % 3 == 0) {
    client.remove(id);
    model.erase(id);
  } else if (random() % 3 == 0 && (!model.contains(other_id) || other_id == id)) {
    client.set(id, kId, Datum::of_int(other_id));
    const Account moved = model.extract(id).mapped();
    model[other_id] = moved;
  } else {
    client.set(id, kNote, row_of(id, account)[kNote]);
    client.add(id, account.balance);
    model[id] = {model[id].balance + account.balance, account.note};
  }
}

TEST(Relation, ScansAndIndexesFollowAModelThroughSavepointsAndOldSnapshots) {
  Bank bank;
  std::mt19937 random(1);
  Accounts model;
  Client client(bank);
  Client old_reader(bank);
  Accounts old_model;
  for (int round = 0; round < 300; ++round) {
    if (round % 20 == 0) {
      old_reader.transaction.rollback();
      old_reader.begin(Isolation::RepeatableRead);
      old_model = model;
    }
    ASSERT_EQ(old_reader.scan(), old_model);
    ASSERT_EQ(old_reader.walk(), old_model);
    client.begin(static_cast<Isolation>(round % 3));
    std::vector<std::pair<Transaction::Mark, Accounts>> savepoints;
    for (int step = 0; step < 20; ++step) {
      if (random() % 4 == 0) savepoints.emplace_back(client.transaction.mark(), model);
      change_at_random(client, model, random);
      if (savepoints.empty() || random() % 6 != 0) continue;
      savepoints.resize(1 + random() % savepoints.size());
      client.transaction.rollback_to(savepoints.back().first,
                                     static_cast<Transaction::RowLocks>(random() % 2));
      model = savepoints.back().second;
    }
    ASSERT_EQ(client.scan(), model);
    ASSERT_EQ(client.walk({.backward = true}), model);
    client.commit();
  }

  old_reader.commit();
  bank.manager.collect_garbage();
  EXPECT_EQ(bank.by_id->state().tree.statistics().entries, model.size());
  EXPECT_EQ(bank.accounts->approximate_rows(), model.size());
  EXPECT_LE(bank.accounts->table().chunk_count(), 3U) << "slots are reused";
  bank.accounts->table().for_each_chunk(
      [](const storage::Chunk& chunk) { EXPECT_FALSE(chunk.has_versions()); });
}

TEST(Relation, ADroppedRelationAndItsVersionsLeaveNoMemoryBehind) {
  const size_t before = memory_in_use(Placement::Copied);
  Bank bank;
  open_accounts(bank, 3000, 1);
  {
    Client client(bank, Isolation::ReadCommitted);
    client.add(1, 1);
    bank.accounts.reset();
    bank.manager.collect_garbage();
    EXPECT_GT(memory_in_use(Placement::Copied), before);
    client.commit();
  }
  bank.manager.collect_garbage();
  EXPECT_EQ(bank.manager.undo_bytes(), 0U);
  EXPECT_EQ(memory_in_use(Placement::Copied), before);
}

TEST(Relation, ErrorsAreNamedAsInPostgres) {
  Bank bank;
  Client client(bank, Isolation::ReadCommitted);
  client.insert(1, {});
  const auto message_of = [&](std::array<Datum, 3> row) {
    try {
      bank.accounts->insert(client.transaction, row.data());
    } catch (const Error& error) {
      return error.message + "|" + error.row_detail.text;
    }
    return std::string();
  };
  EXPECT_EQ(
      message_of({Datum::of_int(2), Datum::null(), Datum::of_string("x")}),
      "null value in column \"balance\" of relation \"accounts\" violates not-null constraint|"
      "Failing row contains (2, null, x).");
  EXPECT_EQ(message_of(row_of(1, {})),
            "duplicate key value violates unique constraint \"accounts_pkey\"|Key (id)=(1) already "
            "exists.");
}

TEST(Relation, TryInsertTellsConflictsApart) {
  Bank bank;
  open_accounts(bank, 1, 0);
  Client client(bank, Isolation::ReadCommitted);
  client.transaction.begin_statement();
  const auto attempt = [&](int64_t id) {
    return bank.accounts->try_insert(client.transaction, row_of(id, {}).data(), {}).outcome;
  };
  EXPECT_EQ(attempt(0), InsertResult::Outcome::Conflict);
  EXPECT_EQ(attempt(1), InsertResult::Outcome::Inserted);
  EXPECT_EQ(attempt(1), InsertResult::Outcome::ConflictInStatement);
}

TEST(Relation, ANewIndexIgnoresNullKeysAndKnowsWhichSnapshotsItServes) {
  Bank bank;
  open_accounts(bank, 3, 0);
  Transaction old_reader(bank.manager);
  old_reader.begin(Isolation::RepeatableRead);
  old_reader.begin_statement();
  Client client(bank, Isolation::ReadCommitted);
  client.set(0, kNote, Datum::of_string("a"));
  const Timestamp changed = client.transaction.commit();

  client.begin();
  EXPECT_EQ(
      state_of([&] { bank.accounts->create_index(client.transaction, {"i", {kBalance}, true}); }),
      "23505");
  EXPECT_EQ(bank.accounts->create_index(client.transaction, {"j", {kBalance}})->valid_from(), 0U);
  EXPECT_EQ(bank.accounts->create_index(client.transaction, {"k", {kNote}, true})->valid_from(),
            changed);
  client.insert(3, {});
  EXPECT_EQ(state_of([&] { client.insert(4, {0, "a"}); }), "23505");
  client.transaction.rollback();
  client.begin();
  client.insert(4, {0, "a"});
}

TEST(Relation, KeyBoundsMayExceedTheColumnsWidth) {
  Bank bank;
  open_accounts(bank, 5, 0);
  Client client(bank, Isolation::ReadCommitted);
  const Datum huge = Datum::of_int(int64_t{1} << 32);
  const Datum tiny = Datum::of_int(-huge.integer);
  const Datum null = Datum::null();
  EXPECT_EQ(client.find(huge.integer), kNoRow);
  EXPECT_EQ(client.walk({.lower = &tiny, .upper = &huge, .lower_inclusive = false}).size(), 5U);
  EXPECT_TRUE(client.walk({.lower = &huge}).empty());
  EXPECT_TRUE(client.walk({.upper = &null}).empty());
}

TEST(Relation, AScanEndsThoughItsStatementInserts) {
  Bank bank;
  open_accounts(bank, 300, 0);
  Client client(bank, Isolation::ReadCommitted);
  Scanner scanner;
  scanner.open(*bank.accounts, client.transaction.begin_statement(), nullptr, {});
  int64_t id = 300;
  while (const storage::Batch* batch = scanner.next())
    for (uint32_t i = 0; i < batch->count; ++i)
      bank.accounts->insert(client.transaction, row_of(id++, {}).data());
  EXPECT_EQ(id, 600);
}

TEST(Relation, ABulkLoadIsFrozenHiddenUntilItCommitsAndUndoneWhole) {
  constexpr int kRows = 70'000;
  Bank bank;
  Client client(bank);
  const auto load = [&](int last_id) {
    client.begin();
    client.transaction.begin_statement();
    BulkInserter inserter(*bank.accounts, client.transaction);
    for (int id = 1; id < kRows; ++id) inserter.add_row(row_of(id, {2, "a note of some length"}));
    inserter.add_row(row_of(last_id, {2}));
    inserter.finish();
  };
  EXPECT_EQ(state_of([&] { load(1); }), "23505");
  client.transaction.rollback();
  EXPECT_EQ(bank.by_id->state().tree.statistics().entries, 0U);

  load(0);
  EXPECT_LE(bank.manager.undo_bytes(), size_t{64} << 10);
  EXPECT_TRUE(Client(bank, Isolation::ReadCommitted).scan().empty());
  bank.accounts->table().for_each_chunk(
      [](const storage::Chunk& chunk) { EXPECT_TRUE(chunk.wholly_frozen()); });
  client.commit();

  client.begin();
  const RowId frozen_row = client.find(1);
  for (int id = 1; id <= 100; ++id) client.add(id, 1);
  EXPECT_NE(client.find(1), frozen_row) << "the first updates move rows out";
  EXPECT_EQ(bank.accounts->table().chunk(storage::chunk_of(frozen_row))->frozen_vectors(), 2U)
      << "later ones thaw";
  EXPECT_EQ(total_of(client.scan()), 2 * kRows + 100);
}

TEST(Relation, AForgottenTransactionLosesItsSnapshotBeforeMemoryRunsOut) {
  Bank bank;
  open_accounts(bank, 1, 0);
  Client forgotten(bank, Isolation::RepeatableRead);
  forgotten.balance(0);
  forgotten.transaction.end_statement();
  set_memory_limit(memory_in_use() + (size_t{1} << 20));
  Client writer(bank);
  for (int i = 0; i < 20'000; ++i) {
    writer.begin();
    writer.add(0, 1);
    writer.commit();
    if (i % 500 == 0) bank.manager.collect_garbage();
  }
  set_memory_limit(SIZE_MAX);
  EXPECT_EQ(state_of([&] { forgotten.balance(0); }), "72000");
  forgotten.transaction.rollback();
  forgotten.begin(Isolation::RepeatableRead);
  EXPECT_EQ(forgotten.balance(0), 20'000);
}

TEST(Relation, AReaderLosesItsSnapshotOnlyToARefusalThatItMayHaveCaused) {
  constexpr size_t kRoom = size_t{64} << 20;
  const auto nothing = [] {};
  const auto refuse = [] { EXPECT_THROW(Block(Placement::Copied, 2 * kRoom), Error); };
  const auto refuse_freezer = [&] {
    const MemoryLoan loan;
    refuse();
  };
  const auto end_of_reader = [](auto before, auto meanwhile) {
    Bank bank;
    open_accounts(bank, 1, 0);
    set_memory_limit(memory_in_use() + kRoom);
    const ScopeExit lift([] { set_memory_limit(SIZE_MAX); });
    before();
    Client reader(bank);
    reader.balance(0);
    return state_of([&] {
      reader.transaction.wait_parked([&] {
        bank.manager.state().retire(std::make_shared<Block>(Placement::Copied, kRoom / 2),
                                    kRoom / 2);
        meanwhile();
        bank.manager.collect_garbage();
      });
    });
  };
  EXPECT_EQ(end_of_reader(nothing, refuse), "72000");
  EXPECT_EQ(end_of_reader(refuse, nothing), "");
  EXPECT_EQ(end_of_reader(nothing, refuse_freezer), "");
}

TEST(Relation, WhatARollbackMayBeReadingIsNotFreed) {
  for (const Isolation isolation : {Isolation::ReadCommitted, Isolation::RepeatableRead}) {
    Bank bank;
    open_accounts(bank, 1, 0);
    Client client(bank, isolation);
    const Transaction::Mark savepoint = client.transaction.mark();
    client.add(0, 1);
    auto replaced = std::make_shared<int>();
    const std::weak_ptr<int> watched = replaced;
    client.transaction.on_rollback([&] {
      bank.accounts->table().host().retire(std::move(replaced), 0);
      bank.manager.collect_garbage();
    });
    client.transaction.end_statement();
    client.transaction.rollback_to(savepoint);
    EXPECT_FALSE(watched.expired());
    bank.manager.collect_garbage();
    EXPECT_TRUE(watched.expired()) << "the idle transaction still holds memory back";
    EXPECT_EQ(client.balance(0), 0);
  }
}

TEST(Relation, RunningOutOfMemoryLeavesItIntact) {
  Bank bank;
  open_accounts(bank, 10, 1);
  Client client(bank, Isolation::ReadCommitted);
  const Accounts before = client.scan();
  const std::string note(3000, 'x');
  set_memory_limit(memory_in_use() + (size_t{1} << 20));
  EXPECT_EQ(state_of([&] {
              for (int id = 10;; ++id) {
                client.insert(id, {0, note});
                client.set(id % 10, kNote, Datum::of_string(note));
              }
            }),
            "53200");
  client.transaction.rollback();
  set_memory_limit(SIZE_MAX);
  client.begin();
  EXPECT_EQ(client.scan(), before);
  EXPECT_EQ(client.walk(), before);
}

}  // namespace
}  // namespace tine::mvcc::test
