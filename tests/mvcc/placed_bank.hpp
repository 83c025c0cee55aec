#pragma once

#include <cstdint>
#include <string>

#include "memory/fork_gate.hpp"
#include "mvcc/bulk_inserter.hpp"
#include "mvcc/shared_state.hpp"
#include "tests/mvcc/fixture.hpp"

namespace tine::mvcc::test {

/// Where rows lie, which decides whether an update leaves them there.
enum class Place : uint8_t {
  Hot,
  Frozen,   ///< The first update moves a row.
  Indexed,  ///< Every update of the balance or the note does.
};

inline const auto kAllPlaces = testing::Values(Place::Hot, Place::Frozen, Place::Indexed);

inline std::string name_of_place(const testing::TestParamInfo<Place>& info) {
  return std::array{"Hot", "Frozen", "Indexed"}[static_cast<size_t>(info.param)];
}

/// Accounts with a balance of 100 each, in one chunk of three blocks.
class PlacedBank : public testing::TestWithParam<Place> {
 protected:
  static constexpr int64_t kAccounts = 2 * storage::kBlockRows + 500;

  PlacedBank() {
    bank.manager.state().freeze_bulk_loads = GetParam() == Place::Frozen;
    Client client(bank, Isolation::ReadCommitted);
    if (GetParam() == Place::Indexed)
      bank.accounts->create_index(client.transaction, {"by_rest", {kNote, kBalance}, false});
    BulkInserter inserter(*bank.accounts, client.transaction);
    for (int64_t id = 0; id < kAccounts; ++id) inserter.add_row(row_of(id, {100}));
    inserter.finish();
    client.commit();
    bank.manager.collect_garbage();
  }

  Bank bank;
};

}  // namespace tine::mvcc::test
