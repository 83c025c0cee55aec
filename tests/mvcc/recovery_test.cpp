#include "mvcc/recovery.hpp"

#include <deque>

#include "mvcc/log_sink.hpp"
#include "tests/mvcc/transfers.hpp"

namespace tine::mvcc::test {
namespace {

/// Replays each commit into another relation.
class Mirror final : public LogSink {
 public:
  explicit Mirror(Relation& copy) : copy_(copy) {}

  Hold encode(const ChangeList& changes, std::string& /*out*/) override {
    changes.for_each([&](const LoggedChange& change) {
      if (change.kind == LoggedChange::Kind::Insert)
        restore_insert(copy_, change.row, change.values.data());
      if (change.kind == LoggedChange::Kind::Update)
        restore_update(copy_, change.row, change.columns, change.values.data());
      if (change.kind == LoggedChange::Kind::Delete) restore_delete(copy_, change.row);
    });
    return {};
  }
  Place append(Timestamp /*timestamp*/, std::string& /*record*/) noexcept override { return {}; }

 private:
  Relation& copy_;
};

void copy_chunks(const Relation& from, const ReadView& view, Relation& to) {
  storage::Encoder encoder;
  from.table().for_each_chunk([&](const storage::Chunk& chunk) {
    const std::vector<uint64_t> deleted = save_deleted(chunk, view);
    if (deleted.empty()) return;
    std::deque<std::string> bytes;
    std::vector<std::string_view> blobs;
    for (const ColumnId column : kAllColumns)
      blobs.push_back(bytes.emplace_back(save_column(chunk, column, view, encoder)));
    restore_chunk(to, chunk.number(), chunk.size(), blobs, deleted);
  });
}

TEST(Recovery, ChunksSavedUnderARunningWriterPlusLaterCommitsGiveTheSameRows) {
  constexpr int kAccounts = 250;
  Bank bank;
  Bank restored;
  open_accounts(bank, kAccounts, 0);
  make_transfers(bank, kAccounts, 200, 1);
  const Accounts saved = Client(bank, Isolation::ReadCommitted).scan();
  Client running(bank, Isolation::ReadCommitted);
  post(running, 1, 5, true);
  post(running, 2, -5, false);
  copy_chunks(*bank.accounts, {bank.manager.last_commit()}, *restored.accounts);
  EXPECT_EQ(scan_accounts(*restored.accounts, {}), saved);

  Mirror mirror(*restored.accounts);
  bank.manager.set_log_sink(&mirror);
  running.commit();
  make_transfers(bank, kAccounts, 3000, 2);
  restored.by_id = build_index(*restored.accounts, {"accounts_pkey", {kId}, true});
  EXPECT_EQ(Client(restored, Isolation::ReadCommitted).walk(),
            Client(bank, Isolation::ReadCommitted).scan());
  EXPECT_EQ(state_of([&] { restore_delete(*restored.accounts, storage::row_id(99, 0)); }), "XX001");
}

}  // namespace
}  // namespace tine::mvcc::test
