#include <atomic>

#include "tests/durability/restart.hpp"
#include "tests/engine/support.hpp"

namespace tine::durability {
namespace {

using engine::outcome;

class DiskSpace : public Restart {
 protected:
  DiskSpace() {
    options_.log_segment_bytes = uint64_t{1} << 20;
    restart();
    run("CREATE TABLE t AS SELECT g AS id, md5(g::text) AS v FROM generate_series(1, 10000) g");
  }

  void reopen() {
    close();
    database_.emplace(options_);
    session_.emplace(*database_);
  }
};

TEST_F(DiskSpace, StartsTakeNone) {
  close();
  const auto before = disk_->contents();
  for (int start = 0; start < 3; ++start) reopen();
  EXPECT_EQ(disk_->contents(), before);
}

TEST_F(DiskSpace, ComesBackAfterADrop) {
  run("CREATE TABLE big AS SELECT repeat(md5(g::text), 40) FROM generate_series(1, 40000) g");
  run("CHECKPOINT");
  run("DROP TABLE big");
  close();
  EXPECT_LT(disk_->bytes_used(), size_t{1} << 20);
}

TEST_F(DiskSpace, ItsLackFailsACheckpointOrALargeCommitAndNothingElse) {
  disk_->capacity = disk_->bytes_used() + 1000;
  EXPECT_EQ(outcome(*session_, "CHECKPOINT"), "53100");
  EXPECT_EQ(outcome(*session_, "INSERT INTO t TABLE t"), "53100");
  run("DELETE FROM t WHERE id = 1");
  disk_->capacity = SIZE_MAX;
  run("INSERT INTO t TABLE t");
  run("CHECKPOINT");
  restart();
  EXPECT_EQ(ask("SELECT count(*) FROM t"), "19998");
}

TEST_F(DiskSpace, AFullDiskOpensForReadingAndWritingResumesWithRoom) {
  close();
  disk_->capacity = 0;
  reopen();
  EXPECT_EQ(outcome(*session_, "DELETE FROM t"), "53100");
  EXPECT_EQ(ask("SELECT count(*) FROM t"), "10000");
  disk_->capacity = SIZE_MAX;
  run("DELETE FROM t WHERE id > 5");
  restart();
  EXPECT_EQ(ask("SELECT count(*) FROM t"), "5");
}

TEST_F(DiskSpace, WithoutDescriptorsTheLogGrowsOnInItsSegment) {
  disk_->out_of_descriptors = true;
  EXPECT_EQ(outcome(*session_, "CHECKPOINT"), "53000");
  for (int round = 0; round < 4; ++round) run("UPDATE t SET v = md5(v)");
  const std::string expected = dump(*database_);
  restart();
  EXPECT_EQ(dump(*database_), expected);
}

TEST_F(DiskSpace, ARestartAfterAFailedSyncBuildsOnNoPageThatWasNeverWritten) {
  const auto fail_next_sync = [&](bool failing) {
    disk_->call_before_sync([failing](SimulatedDisk::Purpose) {
      if (failing) throw Error(sqlstate::kIoError, "the simulated disk has failed");
      return true;
    });
  };
  reopen();
  fail_next_sync(true);
  EXPECT_EQ(outcome(*session_, "DELETE FROM t WHERE id > 5"), "58030");
  close();
  fail_next_sync(false);
  reopen();
  run("INSERT INTO t VALUES (0)");
  const std::string expected = dump(*database_);
  restart();
  EXPECT_EQ(dump(*database_), expected);
}

}  // namespace
}  // namespace tine::durability
