// Views of Tine's own workings.

#include "catalog/table.hpp"
#include "engine/services.hpp"
#include "engine/system/system_table.hpp"
#include "observer/vector_report.hpp"
#include "snapshot/supervisor.hpp"
#include "storage/table.hpp"

namespace tine::engine::system {
namespace {

void tine_snapshots(Rows& rows) {
  for (const snapshot::SnapshotInfo& each : rows.session.services.snapshots->list()) {
    rows.add({each.number, each.pid, each.timestamp, each.age_ms, each.pause_ms, each.copied_bytes,
              each.running, each.queries});
  }
}

void tine_vectors(Rows& rows) {
  for (const Table* table : rows.catalog.all<Table>()) {
    for (const observer::VectorReport& each : observer::report_vectors(*table->relation)) {
      rows.add({table->name, each.chunk, table->columns[each.column].name, each.temperature,
                each.placement, each.encoding, each.bytes});
    }
  }
}

void tine_layouts(Rows& rows) {
  for (const Table* table : rows.catalog.all<Table>()) {
    const std::shared_ptr<const storage::Layout> layout = table->relation->table().layout();
    for (const storage::ColumnGroup& group : layout->groups) {
      std::vector<std::string> names;
      for (const storage::ColumnId column : group.columns)
        names.push_back(table->columns[column].name);
      rows.add({table->name, array_cell(names), group.reason});
    }
  }
}

}  // namespace

void add_tine_views(SystemTables& tables) {
  tables.add<tine_snapshots>("tine_snapshots",
                             "number int8, pid int4, timestamp int8, age_ms float8, "
                             "pause_ms float8, copied_bytes int8, running int4, queries int8");
  tables.add<tine_vectors>("tine_vectors",
                           "table_name name, chunk int4, column_name name, temperature text, "
                           "placement text, encoding text, bytes int8");
  tables.add<tine_layouts>("tine_layouts", "table_name name, columns _text, reason text");
}

}  // namespace tine::engine::system
