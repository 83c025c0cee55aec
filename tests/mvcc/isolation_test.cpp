#include "tests/mvcc/fixture.hpp"

namespace tine::mvcc::test {
namespace {

class IsolationTest : public testing::Test {
 protected:
  IsolationTest() { open_accounts(bank, 10, 100); }

  /// What becomes of a serializable writer who does `read`, if another commits `write` meanwhile.
  template <class Read, class Write>
  std::string outcome(Read read, Write write) {
    Client reader(bank, Isolation::Serializable);
    read(reader);
    reader.insert(next_id++, {});
    Client writer(bank, Isolation::ReadCommitted);
    write(writer);
    writer.commit();
    return state_of([&] { reader.commit(); });
  }

  Bank bank;
  int64_t next_id = 1000;
};

TEST_F(IsolationTest, ReadCommittedSeesEachNewCommitAndRepeatableReadNone) {
  Client committed(bank, Isolation::ReadCommitted);
  Client repeatable(bank, Isolation::RepeatableRead);
  EXPECT_EQ(repeatable.balance(1), 100);
  Client writer(bank, Isolation::ReadCommitted);
  writer.add(1, 5);
  writer.remove(2);
  writer.insert(20, {});
  EXPECT_EQ(committed.scan(), repeatable.scan());
  writer.commit();
  bank.manager.collect_garbage();
  EXPECT_EQ(total_of(committed.scan()), 905);
  EXPECT_EQ(total_of(repeatable.scan()), 1000);
  EXPECT_EQ(repeatable.walk(), repeatable.scan());
  EXPECT_EQ(state_of([&] { repeatable.add(1, 1); }), "40001");
}

TEST_F(IsolationTest, WriteSkewIsRefusedOnlyAtSerializable) {
  for (const Isolation level : {Isolation::RepeatableRead, Isolation::Serializable}) {
    Client first(bank, level);
    Client second(bank, level);
    first.balance(2);
    second.balance(1);
    first.add(1, -1);
    second.add(2, -1);
    first.commit();
    EXPECT_EQ(state_of([&] { second.commit(); }), level == Isolation::Serializable ? "40001" : "");
    EXPECT_FALSE(second.transaction.active());
  }
}

TEST_F(IsolationTest, ValidationLooksAtColumnsAndMissingKeys) {
  const auto read_balance = [](Client& client) { client.balance(1); };
  EXPECT_EQ(outcome(read_balance, [](Client& c) { c.set(1, kNote, Datum::of_string("x")); }), "");
  EXPECT_EQ(outcome(read_balance, [](Client& c) { c.add(2, 1); }), "");
  EXPECT_EQ(outcome(read_balance, [](Client& c) { c.remove(1); }), "40001");
  EXPECT_EQ(outcome(read_balance, [](Client& c) { c.insert(1, {}); }), "40001");
}

TEST_F(IsolationTest, AKeyRangeCountsAsFarAsItWasRead) {
  const Datum low = Datum::of_int(5);
  const Datum high = Datum::of_int(50);
  const KeyRange range{.lower = &low, .upper = &high, .upper_inclusive = false};
  const auto read_all = [&](Client& client) { client.walk(range); };
  const auto read_first = [&](Client& client) { client.walk(range, 1); };
  EXPECT_EQ(outcome(read_all, [](Client& c) { c.insert(49, {}); }), "40001");
  EXPECT_EQ(outcome(read_all, [](Client& c) { c.insert(50, {}); }), "");
  EXPECT_EQ(outcome(read_first, [](Client& c) { c.insert(30, {}); }), "");
  EXPECT_EQ(outcome(read_first, [](Client& c) { c.remove(5); }), "40001");
  EXPECT_EQ(outcome(read_first, [](Client& c) { c.insert(5, {}); }), "40001");
}

TEST_F(IsolationTest, AScanConflictsWithRowsThatEnterOrLeaveIt) {
  const Datum limit = Datum::of_int(500);
  const auto read_rich = [&](Client& client) {
    client.scan({{kBalance, storage::Comparison::Greater, 1, &limit}});
  };
  EXPECT_EQ(outcome(read_rich, [](Client& c) { c.add(1, 1); }), "");
  EXPECT_EQ(outcome(read_rich, [](Client& c) { c.add(1, 1000); }), "40001");
  EXPECT_EQ(outcome(read_rich, [](Client& c) { c.add(1, -1000); }), "40001");
  EXPECT_EQ(outcome(read_rich, [](Client& c) { c.insert(40, {501}); }), "40001");
}

TEST_F(IsolationTest, ReadersNeverFail) {
  Client reader(bank, Isolation::Serializable);
  reader.scan();
  Client writer(bank, Isolation::ReadCommitted);
  writer.add(1, 1);
  writer.commit();
  const Timestamp before = bank.manager.last_commit();
  reader.commit();
  EXPECT_EQ(bank.manager.last_commit(), before);
}

TEST_F(IsolationTest, AStatementSeesNoneOfItsOwnWritesAndChangesARowOnce) {
  Client client(bank, Isolation::ReadCommitted);
  const RowId row = client.find(1);
  const ReadView view = client.transaction.view();
  const Datum zero = Datum::of_int(0);
  EXPECT_EQ(bank.accounts->update(client.transaction, row, {&kBalance, 1}, &zero),
            WriteResult::Done);
  EXPECT_EQ(bank.accounts->remove(client.transaction, row), WriteResult::AlreadyChanged);
  EXPECT_EQ(total_of(scan_accounts(*bank.accounts, client.transaction.next_statement())), 900);
  EXPECT_EQ(bank.accounts->remove(client.transaction, row), WriteResult::Done);
  EXPECT_EQ(total_of(scan_accounts(*bank.accounts, view)), 1000);
}

TEST_F(IsolationTest, AnImportedSnapshotOutlivesItsExporter) {
  Client exporter(bank, Isolation::RepeatableRead);
  exporter.balance(1);
  Client writer(bank, Isolation::ReadCommitted);
  writer.add(1, 1);
  writer.commit();
  Client importer(bank, Isolation::RepeatableRead);
  importer.transaction.import_snapshot(exporter.transaction.view().snapshot);
  exporter.commit();
  bank.manager.collect_garbage();
  EXPECT_EQ(importer.balance(1), 100);
}

TEST_F(IsolationTest, AFailingCommitHookRollsBack) {
  Client client(bank, Isolation::ReadCommitted);
  client.add(1, 1);
  bool undone = false;
  client.transaction.on_rollback([&] { undone = true; });
  EXPECT_EQ(
      state_of([&] { client.transaction.commit([](Timestamp) { throw internal_error("no"); }); }),
      "XX000");
  EXPECT_TRUE(undone);
  EXPECT_EQ(Client(bank, Isolation::ReadCommitted).balance(1), 100);
}

}  // namespace
}  // namespace tine::mvcc::test
