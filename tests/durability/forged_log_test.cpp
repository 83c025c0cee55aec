#include "durability/log_reader.hpp"
#include "durability/redo_record.hpp"
#include "durability/varint.hpp"
#include "tests/durability/restart.hpp"

// Checksums stop accidents, so only a forger reaches the code that reads entries. Whatever that is
// given, it must answer with a database or with an error.

namespace tine::durability {
namespace {

class ForgedLog : public Restart {
 protected:
  ForgedLog() {
    const std::shared_ptr<SimulatedDisk> fresh = copy_of(*disk_);
    for (const std::string_view step : workload())
      if (step != "CHECKPOINT") run(step);
    close();
    LogReader(*disk_, 1, LogReader::Tail::Settled).read(0, [&](std::string_view record) {
      records_.emplace_back(record);
    });
    disk_ = fresh;
  }

  std::shared_ptr<SimulatedDisk> copy_of(const SimulatedDisk& disk) {
    return disk.after_power_loss(SimulatedDisk::Loss::Everything, random_);
  }

  void mutate(std::string& bytes) {
    for (auto left = 1 + random_() % 3; left > 0 && !bytes.empty(); --left) {
      const size_t at = random_() % std::min<size_t>(bytes.size(), random_() % 2 ? 32 : SIZE_MAX);
      switch (random_() % 4) {
        case 0: bytes.erase(at, 1 + random_() % 8); break;
        case 1: bytes.insert(at, 1, static_cast<char>(random_())); break;
        case 2: bytes[at] = static_cast<char>(bytes[at] ^ 1 << random_() % 8); break;
        default: bytes[at] = static_cast<char>(random_());
      }
    }
  }

  static void append(SegmentWriter& segment, FrameKind kind, uint64_t commit,
                     std::string_view payload) {
    std::string frame(SegmentWriter::frame_size(payload.size()), '\0');
    payload.copy(&frame[sizeof(FrameHeader)], payload.size());
    segment.append(kind, commit, frame.data(), payload.size());
  }

  /// The workload's log, with every other record in a piece, and the one numbered `forged` changed.
  std::shared_ptr<SimulatedDisk> log_with(size_t forged) {
    const std::shared_ptr<SimulatedDisk> disk = copy_of(*disk_);
    SegmentWriter segment = SegmentWriter::create(*disk, 1, 0, 0);
    for (size_t i = 0; i < records_.size(); ++i) {
      std::string record = records_[i];
      const bool forges_reference = i % 2 == 1 && random_() % 4 == 0;
      if (i == forged && !forges_reference) mutate(record);
      if (i % 2 == 1) {
        const FramePlace place{1, segment.end()};
        append(segment, FrameKind::Piece, i + 1, std::exchange(record, {}));
        ByteWriter out(record);
        out.put(EntryKind::Pieces);
        out.put(uint32_t{1});
        out.put(place);
      }
      if (i == forged && forges_reference) mutate(record);
      char length[kMaxVarintBytes];
      record.insert(0, length, put_varint(length, record.size()) - length);
      append(segment, FrameKind::Commits, i + 1, record);
    }
    return disk;
  }

  std::mt19937 random_{static_cast<unsigned>(testing::UnitTest::GetInstance()->random_seed() *
                                             GTEST_FLAG_GET(shuffle))};
  std::vector<std::string> records_;
};

TEST_F(ForgedLog, OpensOrIsRefused) {
  engine::Database unforged(options_for(log_with(SIZE_MAX)));
  ASSERT_EQ(dump(unforged), expected_dumps().back());

  int refused = 0;
  for (int round = 0; round < 400; ++round) {
    const std::shared_ptr<SimulatedDisk> disk = log_with(random_() % records_.size());
    mvcc::TransactionManager transactions;
    catalog::CatalogStore catalogs;
    try {
      recover(*disk, transactions, catalogs, engine::recovery_options(unforged.services()));
    } catch (const Error& error) {
      EXPECT_NE(error.state, sqlstate::kInternalError) << error.message;
      ++refused;
    }
  }
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace tine::durability
