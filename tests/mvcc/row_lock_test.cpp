#include <atomic>
#include <functional>
#include <latch>
#include <random>

#include "tests/mvcc/placed_bank.hpp"

// Every test runs for each place that a row can have, and expects the same of all.

namespace tine::mvcc::test {
namespace {

using enum LockStrength;

class RowLocks : public PlacedBank {
 protected:
  WriteResult lock(Client& client, int64_t id, LockStrength strength,
                   WaitPolicy policy = WaitPolicy::Wait) {
    return bank.accounts->lock(client.transaction, client.find(id), policy, strength);
  }
  bool refer_to(Client& client, int64_t id) {
    const Datum key = Datum::of_int(id);
    client.transaction.begin_statement();
    return bank.accounts->share_key(client.transaction, {&kId, 1}, &key);
  }
  bool is_shared(int64_t id) {
    Client client(bank, Isolation::ReadCommitted);
    return blocks(client, [&] { client.remove(id); });
  }
  void add_and_commit(int64_t id) {
    Client client(bank, Isolation::ReadCommitted);
    client.add(id, 1);
    client.commit();
  }

  Client holder{bank, Isolation::ReadCommitted};
  Client other{bank, Isolation::ReadCommitted};
};

INSTANTIATE_TEST_SUITE_P(, RowLocks, kAllPlaces, name_of_place);

TEST_P(RowLocks, ConflictAsInPostgreSql) {
  const std::vector<std::function<void(Client&, int64_t)>> actions = {
      [&](Client& client, int64_t id) { lock(client, id, KeyShare); },
      [&](Client& client, int64_t id) { refer_to(client, id); },
      [&](Client& client, int64_t id) { lock(client, id, Share); },
      [&](Client& client, int64_t id) { lock(client, id, NoKeyUpdate); },
      [&](Client& client, int64_t id) { client.add(id, 1); },
      [&](Client& client, int64_t id) { client.set(id, kId, Datum::of_int(id)); },
      [&](Client& client, int64_t id) { lock(client, id, Update); },
      [&](Client& client, int64_t id) { client.set(id, kId, Datum::of_int(-id)); },
      [&](Client& client, int64_t id) { client.remove(id); }};
  const std::vector<std::string_view> expected = {"......XXX", "......XXX", "...XXXXXX",
                                                  "..XXXXXXX", "..XXXXXXX", "..XXXXXXX",
                                                  "XXXXXXXXX", "XXXXXXXXX", "XXXXXXXXX"};
  for (size_t first = 0; first < actions.size(); ++first) {
    const auto id = static_cast<int64_t>(first + 1);
    actions[first](holder, id);
    std::string found;
    for (const auto& second : actions)
      found += blocks(other, [&] { second(other, id); }) ? 'X' : '.';
    EXPECT_EQ(found, expected[first]) << first;
  }
}

TEST_P(RowLocks, AnUpgradeWaitsForEveryOtherSharer) {
  for (const LockStrength strength : {KeyShare, Share}) {
    Client first(bank, Isolation::ReadCommitted);
    Client last(bank, Isolation::ReadCommitted);
    for (Client* client : {&first, &holder, &last}) lock(*client, 1, strength);
    // Its lock stays in the chain, above the others', as part of a commit.
    last.add(2, 1);
    last.commit();
    EXPECT_EQ(lock(holder, 1, Update, WaitPolicy::Skip), WriteResult::Skipped);
    first.commit();
    EXPECT_FALSE(blocks(holder, [&] { holder.remove(1); }));
  }
}

TEST_P(RowLocks, ARollbackToASavepointReturnsToTheWeakerLock) {
  lock(holder, 1, KeyShare);
  const Transaction::Mark mark = holder.transaction.mark();
  lock(holder, 1, Update);
  refer_to(holder, 1);
  refer_to(holder, 2);
  add_and_commit(2);
  holder.transaction.rollback_to(mark);
  EXPECT_FALSE(blocks(other, [&] { other.add(1, 1); }));
  EXPECT_TRUE(is_shared(1));
  EXPECT_FALSE(is_shared(2));
}

TEST_P(RowLocks, AKeyShareOutlastsUpdatesOfOtherColumns) {
  refer_to(holder, 1);
  holder.transaction.end_statement();
  other.add(2, 1);
  other.add(2, 1);
  refer_to(holder, 2);
  holder.transaction.end_statement();
  other.commit();
  for (int i = 0; i < 3; ++i) {
    for (const int64_t id : {1, 2}) add_and_commit(id);
    bank.manager.collect_garbage();
    EXPECT_TRUE(is_shared(1));
    EXPECT_TRUE(is_shared(2));
  }
}

TEST_P(RowLocks, AKeyShareDoesNotPassToTheNextRowInItsSlot) {
  refer_to(holder, 1);
  holder.transaction.end_statement();
  add_and_commit(1);
  add_and_commit(1);
  other.add(1, 1);
  other.transaction.rollback();
  bank.manager.collect_garbage();
  bank.accounts->table().for_each_chunk([&](storage::Chunk& chunk) {
    const ForkGate::Pass pass;
    bank.accounts->table().close_tail(chunk);
  });
  other.begin();
  for (int64_t id = -1; id > -20; --id) other.insert(id, {});
  other.commit();
  for (int64_t id = -1; id > -20; --id) EXPECT_FALSE(is_shared(id)) << id;
}

TEST_P(RowLocks, AnOldSnapshotCanShareAKeyThatHasNotChanged) {
  Client reader(bank, Isolation::RepeatableRead);
  reader.find(1);
  for (const int64_t id : {1, 2}) add_and_commit(id);
  other.remove(2);
  other.commit();
  EXPECT_EQ(lock(reader, 1, KeyShare), WriteResult::Done);
  EXPECT_TRUE(is_shared(1));
  EXPECT_EQ(state_of([&] { lock(reader, 1, Share); }), "40001");
  EXPECT_EQ(state_of([&] { lock(reader, 2, KeyShare); }), "40001");
  EXPECT_EQ(state_of([&] { refer_to(reader, 2); }), "40001");
}

TEST_P(RowLocks, AnOldSnapshotFailsWithoutWaitingForTheNextWriter) {
  Client reader(bank, Isolation::RepeatableRead);
  reader.transaction.set_lock_timeout(1);
  reader.find(1);
  add_and_commit(1);
  holder.add(1, 1);
  EXPECT_EQ(state_of([&] { reader.add(1, 1); }), "40001");
}

TEST_P(RowLocks, AStatementThatMustBeRetriedHoldsTheRowThatItLost) {
  const Transaction::Mark mark = holder.transaction.mark();
  const RowId row = holder.find(1);
  add_and_commit(1);
  EXPECT_EQ(
      state_of([&] { bank.accounts->lock(holder.transaction, row, WaitPolicy::Wait, Share); }),
      "40001");
  holder.transaction.rollback_to(mark, Transaction::RowLocks::Keep);
  EXPECT_TRUE(blocks(other, [&] { other.add(1, 1); }));
  EXPECT_FALSE(blocks(other, [&] { lock(other, 1, Share); }));
}

TEST_P(RowLocks, ASearchForChildrenWaitsOnlyForWritersOfTheirKey) {
  const auto exists = [&](int64_t id) {
    const Datum key = Datum::of_int(id);
    return bank.accounts->exists_latest(other.transaction, {&kId, 1}, &key);
  };
  holder.add(1, 1);
  holder.add(2, 1);
  holder.remove(2);
  holder.insert(-1, {});
  other.transaction.set_lock_timeout(1);
  EXPECT_TRUE(exists(1));
  EXPECT_FALSE(exists(-1));
  EXPECT_TRUE(blocks(other, [&] { exists(2); }));
}

TEST_P(RowLocks, CrossedKeySharesAreADeadlock) {
  std::latch both_hold(2);
  std::atomic<int> victims = 0;
  on_threads(2, [&](int i) {
    Client client(bank, Isolation::ReadCommitted);
    lock(client, i, Update);
    both_hold.arrive_and_wait();
    victims += state_of([&] { refer_to(client, 1 - i); }) == "40P01";
  });
  EXPECT_EQ(victims, 1);
}

TEST_P(RowLocks, ValidationSeesTheColumnsThatChanged) {
  const Datum hundred = Datum::of_int(100);
  const Datum one = Datum::of_int(1);
  int notes = 0;
  const std::vector<std::function<void(Client&, int64_t)>> reads = {
      [](Client& client, int64_t id) { client.balance(id); },
      [&](Client& client, int64_t) {
        const storage::Restriction rich{kBalance, storage::Comparison::Equal, 1, &hundred};
        Scanner().open(*bank.accounts, client.transaction.begin_statement(), &client.transaction,
                       {.restrictions = &rich, .restriction_count = 1});
      }};
  int64_t id = 0;
  for (const auto& read : reads) {
    // n sets the note, b the balance, d deletes, and a comma commits.
    for (const std::string_view writes : {"n", "nn,n", "b", "nb", "bn", "n,b", "n,n,d", "nnd"}) {
      Client reader(bank, Isolation::Serializable);
      read(reader, ++id);
      reader.insert(-id, {});
      for (const char write : writes) {
        if (write == 'n') other.set(id, kNote, Datum::of_string(std::to_string(++notes)));
        if (write == 'b') other.set(id, kBalance, one);
        if (write == 'd') other.remove(id);
        if (write != ',') continue;
        other.commit();
        other.begin();
      }
      other.commit();
      other.begin();
      const bool conflicts = writes.find_first_of("bd") != std::string_view::npos;
      EXPECT_EQ(state_of([&] { reader.commit(); }), conflicts ? "40001" : "") << writes;
    }
  }
}

/// While somebody has a share of a key, nobody else can have FOR UPDATE on its row.
TEST_P(RowLocks, SharesAndDeletionsExcludeEachOtherWhileRowsMove) {
  constexpr int kKeys = 2;
  std::array<std::atomic<int>, kKeys> sharers{};
  std::array<std::atomic<int>, kKeys> deleters{};
  on_threads(4, [&](int thread) {
    std::mt19937 random(thread);
    Client client(bank);
    for (int round = 0; round < 1000; ++round) {
      const size_t key = random() % kKeys;
      const auto id = static_cast<int64_t>(key);
      const auto hold = [&](auto& mine, auto& theirs) {
        ++mine[key];
        std::this_thread::yield();
        EXPECT_EQ(theirs[key], 0);
        --mine[key];
      };
      client.begin();
      const std::string state = state_of([&] {
        if (random() % 2 == 0) {
          EXPECT_TRUE(refer_to(client, id));
          client.transaction.end_statement();
          return hold(sharers, deleters);
        }
        client.add(id, 1);
        if (random() % 2 == 0) return random() % 2 == 0 ? client.commit() : void();
        client.remove(id);
        hold(deleters, sharers);
      });
      EXPECT_TRUE(state.empty() || state == "40001") << state;
      client.transaction.rollback();
      if (round % 64 == 0) bank.manager.collect_garbage();
    }
  });
}

}  // namespace
}  // namespace tine::mvcc::test
