#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "tests/engine/support.hpp"

namespace tine::engine {
namespace {

/// Changes a table's columns at random, and keeps a twin that has all of them from the start.
class ReshapedTable {
 public:
  static constexpr int kColumns = 24;

  ReshapedTable(Session& session, unsigned seed) : session_(session), random_(seed) {
    std::string columns;
    for (int i = 0; i < kColumns; ++i) columns += fmt::format(", c{} {}", i, type_of(i));
    session_.query(
        fmt::format("CREATE TABLE t (id integer PRIMARY KEY) WITH (layout = '{}');"
                    "CREATE TABLE twin (id integer PRIMARY KEY{})",
                    seed % 2 == 0 ? "row" : "auto", columns));
    insert(6000);
  }

  /// One transaction, which may be rolled back in part or in whole.
  void change() {
    session_.query("BEGIN");
    const std::vector<int> at_start = live_;
    for (unsigned steps = 1 + random_() % 4; steps > 0; --steps) {
      const std::vector<int> at_savepoint = live_;
      session_.query("SAVEPOINT s");
      change_column();
      write();
      if (random_() % 4 > 0) continue;
      session_.query("ROLLBACK TO s");
      live_ = at_savepoint;
    }
    const bool commits = random_() % 3 > 0;
    session_.query(commits ? "COMMIT" : "ROLLBACK");
    if (!commits) live_ = at_start;
  }

  std::string digest(std::string_view table) {
    std::string row = "id::text";
    for (const int column : live_) row += fmt::format(" || coalesce(c{}::text, '-')", column);
    return scalar(session_,
                  fmt::format("SELECT md5(string_agg({}, ',' ORDER BY id)) FROM {}", row, table));
  }

 private:
  static std::string_view type_of(int column) { return column % 2 == 0 ? "text" : "bigint"; }

  std::string value_for(int column) {
    return fmt::format(fmt::runtime(column % 2 == 0 ? "'a long string, {}'" : "{}"),
                       random_() % 99);
  }

  void change_column() {
    const int column = static_cast<int>(random_() % kColumns);
    if (std::ranges::count(live_, column) == 0) {
      const std::string value = random_() % 3 == 0 ? "NULL" : value_for(column);
      session_.query(
          fmt::format("ALTER TABLE t ADD c{0} {1} DEFAULT {2} {3};"
                      "UPDATE twin SET c{0} = {2}; ALTER TABLE twin ALTER c{0} SET DEFAULT {2}",
                      column, type_of(column), value, value == "NULL" ? "" : "NOT NULL"));
      if (random_() % 4 == 0) session_.query(fmt::format("CREATE INDEX ON t (c{})", column));
      live_.push_back(column);
    } else if (random_() % 2 == 0) {
      session_.query(fmt::format("ALTER TABLE t DROP c{}", column));
      std::erase(live_, column);
    } else {
      session_.query(fmt::format("ALTER TABLE t ALTER c{} DROP NOT NULL", column));
      update(column, "NULL");
    }
  }

  void write() {
    if (random_() % 2 == 0) insert(random_() % 8 == 0 ? 5000 : 20);
    if (random_() % 4 == 0) on_both(fmt::format("DELETE FROM @ WHERE id % 7 = {}", random_() % 7));
    if (live_.empty() || random_() % 2 == 0) return;
    const int column = live_[random_() % live_.size()];
    update(column, value_for(column));
  }

  void insert(int rows) {
    on_both(fmt::format("INSERT INTO @ (id) SELECT generate_series({}, {})", next_id_,
                        next_id_ + rows - 1));
    next_id_ += rows;
  }

  void update(int column, std::string_view value) {
    on_both(fmt::format("UPDATE @ SET c{} = {} WHERE id % 50 = {}", column, value, random_() % 50));
  }

  void on_both(const std::string& sql) {
    for (const char* table : {"t", "twin"})
      session_.query(std::string(sql).replace(sql.find('@'), 1, table));
  }

  Session& session_;
  std::mt19937 random_;
  std::vector<int> live_;
  int next_id_ = 0;
};

TEST(ColumnChanges, KeepEveryValueBesideTheFreezerAndSnapshots) {
  for (const unsigned seed : {1, 2}) {
    Database database({.freezer_cycle = std::chrono::milliseconds(1)});
    Session session(database);
    ReshapedTable table(session, seed);
    const std::jthread bystander([&](const std::stop_token& stop) {
      Session other(database);
      other.query("SET tine.execution = snapshot");
      while (!stop.stop_requested()) {
        for (const char* sql : {"SELECT sum(bytes) FROM tine_vectors", "SELECT * FROM tine_layouts",
                                "SELECT count(*) FROM (SELECT DISTINCT * FROM t) AS rows"})
          EXPECT_EQ(outcome(other, sql), "ok") << sql;
      }
    });
    for (int round = 0; round < 16; ++round) {
      table.change();
      if (round % 8 == 7) session.query("VACUUM FREEZE t");
      ASSERT_EQ(table.digest("t"), table.digest("twin")) << "seed " << seed << ", round " << round;
    }
  }
}

TEST(ColumnChanges, TheFreezerGivesBackADroppedColumnsMemory) {
  for (const char* layout : {"column", "row"}) {
    Database database({.freezer_cycle = std::chrono::milliseconds(1)});
    Session session(database);
    session.query(fmt::format(
        "CREATE TABLE t (a integer, b integer, wide text) WITH (layout = '{}');"
        "INSERT INTO t SELECT i, i, repeat(md5(i::text), 9) FROM generate_series(1, 9000) i;"
        "INSERT INTO t SELECT * FROM t LIMIT 1000",
        layout));
    const auto size = [&] { return std::stoll(scalar(session, "SELECT pg_relation_size('t')")); };
    const int64_t before = size();
    session.query("ALTER TABLE t DROP wide");
    EXPECT_TRUE(eventually([&] { return size() < before / 4; })) << layout;
  }
}

}  // namespace
}  // namespace tine::engine
