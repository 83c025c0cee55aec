#include "tests/durability/workload.hpp"

#include <algorithm>

#include "catalog/table.hpp"
#include "engine/services.hpp"
#include "mvcc/index.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/transaction.hpp"
#include "storage/table.hpp"
#include "types/text_form.hpp"

namespace tine::durability {
namespace {

constexpr std::string_view kSteps[] = {
    ("CREATE TABLE a (id integer PRIMARY KEY, note text, price numeric(30,2));"
     "INSERT INTO a SELECT g, repeat('n', g), g / 4.0 FROM generate_series(1, 40) g"),
    "UPDATE a SET note = repeat('changed ', 20), price = NULL WHERE id % 3 = 0",
    "DELETE FROM a WHERE id > 30; UPDATE a SET id = -id WHERE id < 5",
    "VACUUM FREEZE",
    "CREATE TABLE b (n bigint NOT NULL); INSERT INTO b VALUES (1), (2); CREATE INDEX ON b (n)",
    "CHECKPOINT",
    "UPDATE a SET price = 1 WHERE id = 7; INSERT INTO b SELECT id FROM a",
    ("BEGIN; DELETE FROM b; SAVEPOINT s; DROP TABLE a; ROLLBACK TO s; INSERT INTO b VALUES (9); "
     "COMMIT"),
    "CHECKPOINT",
    "ALTER TABLE b ADD flag boolean DEFAULT true; ALTER TABLE b RENAME TO c",
    "INSERT INTO c SELECT g % 7, false FROM generate_series(1, 5000) g",
    "DELETE FROM c WHERE n <> 9; UPDATE a SET note = repeat('last ', 300) WHERE id < 0",
};

/// Reads rows directly, since compiling a query for each of many databases would take long.
std::string dump_table(const catalog::Table& table, const mvcc::ReadView& view) {
  const storage::Table& stored = table.relation->table();
  std::vector<Datum> values(table.columns.size());
  // The relation keeps a column whose ADD was lost with the log.
  const storage::Columns columns = stored.all_columns().first(values.size());
  std::vector<std::string> lines;
  stored.for_each_chunk([&](const storage::Chunk& chunk) {
    for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
      const mvcc::RowId row = storage::row_id(chunk.number(), slot);
      if (!table.relation->read(view, row, columns, values.data())) continue;
      std::string& line = lines.emplace_back();
      for (size_t i = 0; i < values.size(); ++i)
        line += to_text(table.columns[i].type, values[i]) + '|';
    }
  });
  std::ranges::sort(lines);
  std::string text = table.name + '\n';
  for (const std::string& line : lines) text += line + '\n';
  for (const catalog::Index& index : table.indexes) {
    mvcc::IndexCursor cursor;
    cursor.open(*index.tree, view, nullptr, {}, {});
    size_t entries = 0;
    while (cursor.next(nullptr) != mvcc::kNoRow) ++entries;
    text += fmt::format("{} has {}\n", index.name, entries);
  }
  return text;
}

}  // namespace

std::span<const std::string_view> workload() { return kSteps; }

std::string dump(engine::Database& database) {
  mvcc::Transaction transaction(database.services().transactions);
  transaction.begin(mvcc::Isolation::RepeatableRead);
  const mvcc::ReadView view = transaction.begin_statement();
  const catalog::CatalogPtr catalog = database.services().catalogs.latest();
  std::string text;
  for (const catalog::Table* table : catalog->all<catalog::Table>())
    text += dump_table(*table, view);
  return text;
}

const std::vector<std::string>& expected_dumps() {
  static const std::vector<std::string> dumps = [] {
    engine::Database database({.observer = "off"});
    engine::Session session(database);
    std::vector<std::string> all = {dump(database)};
    for (const std::string_view step : kSteps) {
      session.query(step);
      all.push_back(dump(database));
    }
    return all;
  }();
  return dumps;
}

engine::DatabaseOptions options_for(std::shared_ptr<Directory> disk) {
  return {.log_segment_bytes = 4096, .observer = "off", .disk = std::move(disk)};
}

}  // namespace tine::durability
