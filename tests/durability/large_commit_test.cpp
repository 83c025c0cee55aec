#include <atomic>
#include <thread>

#include "durability/backup.hpp"
#include "tests/durability/restart.hpp"
#include "tests/engine/support.hpp"

namespace tine::durability {
namespace {

/// Commits whose records are written in pieces.
class LargeCommit : public Restart {
 protected:
  static constexpr std::string_view kLoad =
      "INSERT INTO big SELECT g, repeat(md5(g::text), 300) FROM generate_series(1, 3000) g";
  static constexpr std::string_view kWholeRows =
      "SELECT count(*) FROM big WHERE body = repeat(md5(id::text), 300)";

  LargeCommit() { run("CREATE TABLE big (id integer, body text); CREATE TABLE small (n integer)"); }

  /// Runs `sql` on another thread, and `action` on this one after the first of its pieces.
  void between_pieces(std::string_view sql, FunctionRef<void()> action) {
    Log& log = database_->services().persistence->log();
    const uint64_t start = log.bytes_written();
    std::atomic<bool> acted{false};
    // Slow enough that the action's turn comes while pieces are still to be written.
    disk_->call_before_sync([&](SimulatedDisk::Purpose) {
      if (!acted) std::this_thread::sleep_for(std::chrono::milliseconds(30));
      return true;
    });
    std::thread writer([&] { engine::Session(*database_).query(sql); });
    EXPECT_TRUE(engine::eventually([&] { return log.bytes_written() > start + (1 << 20); }));
    action();
    acted = true;
    writer.join();
    disk_->call_before_sync(nullptr);
  }
};

TEST_F(LargeCommit, ComesBackWholeWhetherItIsRowsChunksOrOneValue) {
  run(kLoad);
  run("BEGIN; CREATE TABLE loaded AS TABLE big; DELETE FROM loaded WHERE id > 2000;"
      "UPDATE loaded SET body = repeat(body, 1000) WHERE id = 1; COMMIT");
  const auto backup = std::make_shared<SimulatedDisk>();
  back_up(*disk_, *backup);
  for (const auto& disk : {std::shared_ptr(disk_), backup}) {
    const auto open = std::exchange(disk_, disk);
    restart();
    EXPECT_EQ(ask(kWholeRows), "3000");
    EXPECT_EQ(ask("SELECT count(*) FROM loaded l JOIN big b USING (id) "
                  "WHERE l.body = repeat(b.body, CASE id WHEN 1 THEN 1000 ELSE 1 END)"),
              "2000");
  }
}

TEST_F(LargeCommit, OfBatchesComesBackWhetherTheirRowsAreRunsOrScattered) {
  constexpr std::string_view kContents =
      "SELECT md5(string_agg(concat(id, '|', n, '|', body), ',' ORDER BY id)) || count(*) FROM t";
  run("CREATE TABLE t (id integer PRIMARY KEY, n numeric(30, 2), gone integer, body text);"
      "INSERT INTO t SELECT g, g, g, g FROM generate_series(1, 9000) g");
  run("UPDATE t SET n = nullif(id % 7, 0), body = repeat(md5(id::text), 60) WHERE id > 100");
  run("BEGIN; UPDATE t SET gone = 0, n = -n WHERE id % 3 = 0; DELETE FROM t WHERE id % 5 = 0;"
      "ALTER TABLE t DROP gone; DELETE FROM t WHERE n > 0 AND id % 900 < 300; COMMIT");
  const std::string before = ask(kContents);
  restart();
  EXPECT_EQ(ask(kContents), before);
}

TEST_F(LargeCommit, ThatDeletesWholeChunksLogsAlmostNothing) {
  run("INSERT INTO small SELECT generate_series(1, 140000)");
  const Log& log = database_->services().persistence->log();
  const uint64_t before = log.bytes_written();
  run("DELETE FROM small WHERE n > 10");
  EXPECT_LT(log.bytes_written() - before, 1000);
  restart();
  EXPECT_EQ(ask("SELECT sum(n) FROM small"), "55");
}

TEST_F(LargeCommit, LetsOthersPassAndCountsForNothingUntilItsEnd) {
  std::shared_ptr<SimulatedDisk> halfway;
  between_pieces(kLoad, [&] {
    run("INSERT INTO small VALUES (1)");
    std::mt19937 random;
    halfway = disk_->after_power_loss(SimulatedDisk::Loss::Everything, random);
  });
  close();
  disk_ = halfway;
  restart();
  EXPECT_EQ(ask("SELECT count(*) FROM small"), "1");
  // The large one is there only on a machine so busy that it overtook the small one.
  const std::string rows = ask("SELECT count(*) FROM big");
  EXPECT_TRUE(rows == "0" || rows == "3000") << rows;
  EXPECT_EQ(ask(kWholeRows), rows);
}

TEST_F(LargeCommit, KeepsItsPiecesThroughACheckpoint) {
  between_pieces(kLoad, [&] { run("CHECKPOINT"); });
  restart();
  EXPECT_EQ(ask(kWholeRows), "3000");
}

TEST_F(LargeCommit, ThatIsRefusedKeepsNoSegment) {
  run("BEGIN ISOLATION LEVEL SERIALIZABLE; TABLE small");
  run(kLoad);
  engine::Session(*database_).query("INSERT INTO small VALUES (1)");
  EXPECT_EQ(engine::outcome(*session_, "COMMIT"), "40001");
  run("CHECKPOINT");
  EXPECT_LT(disk_->bytes_used(), size_t{64} << 10);
  restart();
  EXPECT_EQ(ask("SELECT count(*) FROM big"), "0");
}

}  // namespace
}  // namespace tine::durability
