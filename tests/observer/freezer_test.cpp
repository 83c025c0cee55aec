#include "observer/freezer.hpp"

#include <atomic>
#include <random>
#include <set>

#include "memory/block.hpp"
#include "mvcc/bulk_inserter.hpp"
#include "mvcc/maintenance.hpp"
#include "observer/access_observer.hpp"
#include "observer/placement_policy.hpp"
#include "observer/vector_report.hpp"
#include "storage/reorganise.hpp"
#include "tests/memory/child.hpp"
#include "tests/memory/smaps.hpp"
#include "tests/mvcc/transfers.hpp"

// In the namespace of the fixtures that it builds on.
namespace tine::mvcc::test {
namespace {

using observer::Freezer;

/// They fill the chunks of 256, 1024 and 4096 rows, and start a fourth.
constexpr int kCoolingRows = 5400;
constexpr int kFirstOfThirdChunk = 1280;

observer::FreezerOptions by_hand(std::string observer = "undo") {
  return {.observer = std::move(observer), .cycle = std::chrono::milliseconds(0)};
}

/// "temperature placement" of a vector of the third chunk.
std::string state_of_vector(const Bank& bank, ColumnId column) {
  for (const observer::VectorReport& report : observer::report_vectors(*bank.accounts))
    if (report.chunk == 2 && report.column == column)
      return fmt::format("{} {}", report.temperature, report.placement);
  return "gone";
}

void add_to_rows(Bank& bank, int first, int count) {
  Client client(bank, Isolation::ReadCommitted);
  for (int id = first; id < first + count; ++id) client.add(id, 1);
  client.commit();
}

TEST(Freezer, FreezesWhatIsNotWrittenUnderEveryObserver) {
  for (const std::string& name : observer::observer_names()) {
    if (!state_of([&] { observer::AccessObserver{name}; }).empty()) continue;
    SCOPED_TRACE(name);
    Bank bank;
    Freezer freezer(bank.manager, by_hand(name));
    open_accounts(bank, kCoolingRows, 0);
    for (int cycle = 0; cycle < 12; ++cycle) {
      add_to_rows(bank, kFirstOfThirdChunk, 200);
      freezer.run_cycle();
    }
    EXPECT_EQ(state_of_vector(bank, kBalance), "hot copied");
    EXPECT_EQ(state_of_vector(bank, kId), name == "off" ? "cold copied" : "frozen frozen");
    EXPECT_EQ(total_of(Client(bank, Isolation::ReadCommitted).scan()), 12 * 200);
  }
}

TEST(Freezer, ACoolingChunkShedsItsFewHotRowsAndFreezes) {
  Bank bank;
  Freezer freezer(bank.manager, by_hand());
  open_accounts(bank, kCoolingRows, 0);
  for (int cycle = 0; cycle < 20; ++cycle) {
    add_to_rows(bank, kFirstOfThirdChunk, 3);
    freezer.run_cycle();
  }
  EXPECT_EQ(state_of_vector(bank, kBalance), "frozen frozen");
  EXPECT_EQ(storage::chunk_of(Client(bank, Isolation::ReadCommitted).find(kFirstOfThirdChunk)), 3U);
  add_to_rows(bank, kFirstOfThirdChunk, 200);
  EXPECT_EQ(state_of_vector(bank, kBalance), "hot copied");
}

TEST(Freezer, LeavesAVectorWhoseOlderValuesAreNeeded) {
  Bank bank;
  Freezer freezer(bank.manager, by_hand());
  open_accounts(bank, kCoolingRows, 0);
  Client reader(bank, Isolation::RepeatableRead);
  reader.balance(0);
  add_to_rows(bank, kFirstOfThirdChunk, 1);
  freezer.freeze_now(*bank.accounts);
  EXPECT_EQ(state_of_vector(bank, kNote), "frozen frozen");
  EXPECT_EQ(state_of_vector(bank, kBalance), "hot copied");
  EXPECT_EQ(total_of(reader.scan()), 0);
}

TEST(Freezer, MergesASparseChunkWithoutFailingAnOldSnapshot) {
  Bank bank;
  Freezer freezer(bank.manager, by_hand());
  open_accounts(bank, kCoolingRows, 1);
  for (int cycle = 0; cycle < 5; ++cycle) freezer.run_cycle();
  Client client(bank, Isolation::ReadCommitted);
  for (int id = 0; id < kCoolingRows; ++id)
    if (id % 10 != 0) client.remove(id);
  client.commit();

  client.transaction.begin(Isolation::Serializable);
  client.transaction.begin_statement();
  for (int cycle = 0; cycle < 15; ++cycle) freezer.run_cycle();
  EXPECT_EQ(state_of_vector(bank, kId), "gone");
  client.add(kFirstOfThirdChunk, 1);
  EXPECT_EQ(total_of(client.scan()), kCoolingRows / 10 + 1);
  EXPECT_EQ(client.walk(), client.scan());
  client.commit();
}

TEST(Freezer, ReclaimsOverwrittenStrings) {
  Bank bank;
  Freezer freezer(bank.manager, by_hand());
  open_accounts(bank, 10, 0);
  const std::string note(1000, 'n');
  Client client(bank, Isolation::ReadCommitted);
  for (int i = 0; i < 500; ++i) client.set(i % 10, kNote, Datum::of_string(note));
  client.commit();
  freezer.run_cycle();
  EXPECT_LT(observer::report_vectors(*bank.accounts)[kNote].bytes, 20'000U);
  EXPECT_EQ(Client(bank, Isolation::ReadCommitted).scan()[9].note, note);
}

TEST(Freezer, GivesHotMemoryBackToTheKernelAndUsesHugePages) {
  if (!tine::test::has_transparent_huge_pages())
    GTEST_SKIP() << "this kernel has no transparent huge pages";
  Bank bank;
  Freezer freezer(bank.manager, by_hand("off"));
  Client client(bank, Isolation::ReadCommitted);
  BulkInserter inserter(*bank.accounts, client.transaction);
  for (int id = 0; id < 60'000; ++id)
    inserter.add_row(row_of(id, {0, std::string(200 + id % 3, 'n')}));
  inserter.finish();
  client.commit();

  const storage::Chunk& chunk = *bank.accounts->table().chunk(0);
  const char* const hot = chunk.vector(kNote).cell(0);
  const size_t resident = tine::test::resident_bytes(hot);
  freezer.freeze_now(*bank.accounts);
  EXPECT_LE(tine::test::resident_bytes(hot) + (size_t{10} << 20), resident);
  const char* const frozen = chunk.vector(kNote).memory()->data();
  EXPECT_GE(tine::test::huge_bytes(frozen), kHugePageSize);
}

TEST(PlacementPolicy, CopiesWhatWouldFaultOnManyPages) {
  observer::PlacementPolicy policy(MemoryCosts{
      .first_touch = 500, .huge_first_touch = 100, .copy = 300, .fork = 50, .copy_on_write = 3000});
  EXPECT_EQ(policy.choose(Placement::Copied, kHugePageSize, 0), Placement::Copied)
      << "nothing forks";
  for (uint64_t cycle = 0; cycle < 490; ++cycle) policy.note_forks(cycle / 150);
  EXPECT_EQ(policy.choose(Placement::Copied, kHugePageSize, 0), Placement::Paged)
      << "forks are so rare that each would copy it all";
  EXPECT_EQ(policy.choose(Placement::Paged, kHugePageSize, 100), Placement::Copied);
  for (uint64_t cycle = 0; cycle < 200; ++cycle) policy.note_forks(3 + cycle);
  EXPECT_EQ(policy.choose(Placement::Paged, kHugePageSize, 0), Placement::Copied)
      << "a staging area that is reused has it already";
  EXPECT_GT(measure_memory_costs().copy_on_write, 0);
}

/// Does to a random vector one of the things that the freezer can, whatever its temperature.
void reorganise_at_random(Maintenance& maintenance, Relation& relation, std::mt19937& random) {
  const Maintenance::Pin pin(maintenance);
  storage::Table& table = relation.table();
  storage::Chunk* const chunk = table.chunk(random() % table.chunk_count());
  if (!chunk) return;
  const auto column = static_cast<ColumnId>(random() % kAllColumns.size());
  switch (random() % 8) {
    case 0: return storage::move_vectors(table, *chunk, {&column, 1}, Placement::Paged);
    case 1: return storage::move_vectors(table, *chunk, kAllColumns, Placement::Copied);
    case 2: return storage::compact_strings(table, *chunk, kNote);
    case 3: return storage::move_frozen_vector(table, *chunk, column);
    case 4: maintenance.evacuate(relation, *chunk); return;
    default:
      for (const ColumnId each : kAllColumns)
        maintenance.freeze(relation, *chunk, each, storage::Access::Scans);
  }
}

TEST(Freezer, ConstantFreezingThawingAndForkingLoseNoUpdate) {
  for (const bool copy_on_write : {false, true}) {
    Bank bank;
    const Freezer freezer(
        bank.manager,
        {.copy_on_write = copy_on_write, .cycle = std::chrono::milliseconds(1), .patience = 1});
    open_accounts(bank, kCoolingRows, 0);
    std::atomic<int> writers = 2;
    std::atomic<int64_t> gained = 0;
    on_threads(5, [&](int thread) {
      if (thread < 2) {
        gained += make_transfers(bank, kCoolingRows, 12'000, thread);
        --writers;
      }
      Maintenance maintenance(bank.manager);
      for (std::mt19937 random(thread); writers > 0 && thread >= 2; std::this_thread::yield()) {
        if (thread == 2) {
          reorganise_at_random(maintenance, *bank.accounts, random);
        } else if (thread == 3) {
          ASSERT_TRUE(is_balanced(Client(bank, Isolation::RepeatableRead).scan(), kCoolingRows));
        } else {
          const auto balanced = [&] {
            return is_balanced(scan_accounts(*bank.accounts, {bank.manager.last_commit()}),
                               kCoolingRows);
          };
          ASSERT_TRUE(tine::test::holds_in_child(balanced, [] {}));
        }
      }
    });
    Client client(bank, Isolation::RepeatableRead);
    EXPECT_EQ(client.balance(0), gained);
    EXPECT_EQ(client.walk(), client.scan());
  }
}

}  // namespace
}  // namespace tine::mvcc::test
