#include "observer/freezer.hpp"
#include "observer/layout_advisor.hpp"
#include "storage/table.hpp"
#include "tests/mvcc/fixture.hpp"

namespace tine::observer {
namespace {

using Kind = storage::AccessPattern::Kind;
using Groups = std::vector<std::vector<storage::ColumnId>>;

class LayoutAdvisorTest : public testing::Test {
 protected:
  /// The groups after some periods of a workload.
  Groups after(int periods, const storage::AccessCounts& workload) {
    for (int period = 0; period < periods; ++period) {
      const auto advice = advisor.advise(workload, {columns, rows, freezes}, layout);
      changes += advice.has_value();
      layout = advice.value_or(layout);
    }
    Groups groups;
    for (const storage::ColumnGroup& group : layout.groups) groups.push_back(group.columns);
    return groups;
  }

  const storage::AccessCounts transactions = {{{Kind::PointRead, {0, 1, 2, 3, 4}}, 1e5},
                                              {{Kind::PointWrite, {2, 3, 4}}, 1e5}};
  const storage::AccessCounts analytics = {{{Kind::PointWrite, {2, 3, 4}}, 1e3},
                                           {{Kind::Scan, {2}}, 1e8}};
  const std::vector<storage::ColumnSpec> columns{6, {"c", TypeId::BigInt}};
  uint64_t rows = 1'000'000;
  bool freezes = true;
  LayoutAdvisor advisor;
  storage::Layout layout;
  int changes = 0;
};

TEST_F(LayoutAdvisorTest, GroupsWhatIsWrittenTogetherUntilScansOutweighIt) {
  EXPECT_EQ(after(10, transactions), (Groups{{2, 3, 4}}));
  EXPECT_EQ(after(20, analytics), Groups{});
  EXPECT_EQ(changes, 2);
}

TEST_F(LayoutAdvisorTest, NeverMixesWrittenColumnsWithOthers) {
  freezes = false;
  EXPECT_EQ(after(10, transactions), (Groups{{2, 3, 4}, {0, 1}}));
}

TEST_F(LayoutAdvisorTest, LeavesASmallTableAlone) {
  rows = 1000;
  EXPECT_EQ(after(10, transactions), Groups{});
}

TEST_F(LayoutAdvisorTest, DoesNotFollowAWorkloadThatSwings) {
  const storage::AccessCounts some_scans = {{{Kind::Scan, {2}}, 6e6}};
  for (int swing = 0; swing < 50; ++swing) after(1, swing % 2 ? transactions : some_scans);
  EXPECT_LE(changes, 1);
}

TEST(Layout, IsAppliedToExistingChunksWithoutChangingARow) {
  namespace test = mvcc::test;
  test::Bank bank;
  Freezer freezer(bank.manager, {.observer = "off", .cycle = std::chrono::milliseconds(0)});
  test::open_accounts(bank, 300, 7);
  const test::Accounts before = test::Client(bank, mvcc::Isolation::ReadCommitted).scan();
  storage::Table& table = bank.accounts->table();
  for (const auto& [group, stride] :
       {std::pair<std::vector<storage::ColumnId>, uint32_t>{{0, 1, 2}, 28},
        {{1, 2}, 24},
        {{0, 2}, 8}}) {
    table.set_layout({{{group, "declared"}}, true});
    freezer.run_cycle();
    EXPECT_EQ(table.chunk(1)->vector(test::kBalance).stride(), stride);
    test::Client client(bank, mvcc::Isolation::ReadCommitted);
    EXPECT_EQ(client.scan(), before);
    EXPECT_EQ(client.walk(), before);
  }
}

}  // namespace
}  // namespace tine::observer
