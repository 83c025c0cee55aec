#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/durability/restart.hpp"

namespace tine::durability {
namespace {

class ColumnChanges : public Restart {
 protected:
  ColumnChanges() {
    run("CREATE TABLE t (id integer PRIMARY KEY, n integer NOT NULL, note varchar(40));"
        "INSERT INTO t SELECT i, i, md5(i::text) FROM generate_series(1, 20000) i");
  }

  size_t digest() {
    const auto result = session_->query("SELECT * FROM t ORDER BY id");
    std::string text;
    for (size_t row = 0; row < result.rows.size(); ++row)
      for (size_t column = 0; column < result.rows[row].size(); ++column)
        text += result.text(row, column) + '|';
    return std::hash<std::string>()(text);
  }

  /// From the log, and then from a checkpoint.
  void expect_to_survive() {
    const size_t before = digest();
    restart();
    EXPECT_EQ(digest(), before);
    run("CHECKPOINT");
    restart();
    EXPECT_EQ(digest(), before);
  }

  uint64_t bytes_in_packs() const {
    uint64_t bytes = 0;
    for (const std::string& name : disk_->list())
      if (pack_number(name)) bytes += disk_->open(name)->size();
    return bytes;
  }
};

TEST_F(ColumnChanges, LogOneSmallRecordAndSaveNoVector) {
  run("CHECKPOINT");
  const uint64_t saved = bytes_in_packs();
  for (const char* change : {"ADD a text DEFAULT 'a constant of some length'", "ADD b integer",
                             "ALTER n DROP NOT NULL", "ALTER note TYPE text", "DROP b"}) {
    const uint64_t logged = statistics().log_bytes_since_checkpoint;
    run(fmt::format("ALTER TABLE t {}", change));
    EXPECT_LT(statistics().log_bytes_since_checkpoint - logged, 2000) << change;
  }
  expect_to_survive();
  EXPECT_EQ(bytes_in_packs(), saved);
}

TEST_F(ColumnChanges, ACommitsRowsAreLoggedInItsLastShape) {
  run("BEGIN; INSERT INTO t VALUES (-1, 1, 'before'); UPDATE t SET note = 'lost', n = 0 WHERE id < "
      "99;"
      "INSERT INTO t SELECT i, i, 'loaded' FROM generate_series(30001, 40000) i;"
      "ALTER TABLE t ADD a real DEFAULT 1.5, ALTER n DROP NOT NULL;"
      "UPDATE t SET a = 2, n = NULL WHERE id % 500 = 0;"
      "SAVEPOINT s; ALTER TABLE t ADD undone text; UPDATE t SET undone = 'x'; ROLLBACK TO s;"
      "ALTER TABLE t DROP note, ADD b bigint NOT NULL DEFAULT 3; INSERT INTO t VALUES (-2); "
      "COMMIT");
  expect_to_survive();
}

TEST_F(ColumnChanges, ACheckpointSavesOnlyWhatIsCommitted) {
  run("ALTER TABLE t ADD a integer DEFAULT 1");
  const size_t before = digest();
  {
    engine::Session other(*database_);
    other.query(
        "BEGIN; UPDATE t SET a = 2 WHERE id < 999; ALTER TABLE t DROP note, ALTER n DROP NOT NULL,"
        "ADD b text DEFAULT 'b'; UPDATE t SET n = NULL, b = 'c'; INSERT INTO t VALUES (0)");
    run("CHECKPOINT");
  }
  EXPECT_EQ(digest(), before);
  expect_to_survive();
}

TEST_F(ColumnChanges, TheNextCheckpointGivesBackADroppedColumnsSpace) {
  run("CHECKPOINT");
  const uint64_t before = bytes_in_packs();
  run("ALTER TABLE t DROP n");
  run("CHECKPOINT");
  const uint64_t without_numbers = bytes_in_packs();
  EXPECT_LE(without_numbers, before);
  run("ALTER TABLE t ADD twin text; UPDATE t SET twin = note");
  run("VACUUM FREEZE t");
  run("CHECKPOINT");
  const uint64_t with_twin = bytes_in_packs();
  run("ALTER TABLE t DROP note");
  run("CHECKPOINT");
  EXPECT_LT(bytes_in_packs(), with_twin * 2 / 3);
  expect_to_survive();
}

}  // namespace
}  // namespace tine::durability
