// Views of Tine's own workings.

#include <chrono>
#include <utility>

#include "catalog/table.hpp"
#include "durability/store.hpp"
#include "memory/accounting.hpp"
#include "memory/block.hpp"
#include "observer/vector_report.hpp"
#include "runtime/schedule/scheduler.hpp"
#include "snapshot/supervisor.hpp"
#include "storage/table.hpp"
#include "system/system_table.hpp"

namespace tine::system {
namespace {

void tine_snapshots(Rows& rows) {
  using snapshot::in_milliseconds;
  for (const snapshot::SnapshotInfo& each : rows.session.resources.snapshots.list()) {
    const snapshot::ForkCosts& costs = each.costs;
    rows.add({each.number, each.pid, each.timestamp, each.age_ms, in_milliseconds(costs.pause),
              costs.copied.before_pause + costs.copied.in_pause, each.running, each.queries,
              in_milliseconds(costs.preparation), in_milliseconds(costs.closing),
              in_milliseconds(costs.copying), in_milliseconds(costs.forking()),
              costs.copied.in_pause});
  }
}

std::string_view state_of(const runtime::Claim& claim) {
  if (claim.stage == runtime::Claim::Stage::Queued) return "waiting for memory";
  if (claim.stage == runtime::Claim::Stage::Admitted) return "starting";
  if (claim.with_client_since) return "sending";
  return claim.granted > 0 ? "running" : "waiting for cores";
}

void tine_queries(Rows& rows) {
  using Milliseconds = std::chrono::duration<double, std::milli>;
  for (const runtime::Claim& each : rows.session.resources.scheduler.list()) {
    rows.add({each.session, runtime::kPriorityNames[static_cast<size_t>(each.priority)],
              state_of(each), each.granted, each.bytes, Milliseconds(each.ran).count(),
              Milliseconds(each.waited_for_memory + each.waited_for_cores).count()});
  }
}

/// A relation may have more: those that an open transaction has added.
bool has_column(const Table& table, storage::ColumnId column) {
  return column < table.columns.size() && !table.columns[column].dropped;
}

void tine_vectors(Rows& rows) {
  for (const Table* table : rows.catalog.all<Table>()) {
    for (const observer::VectorReport& each : observer::report_vectors(*table->relation)) {
      if (!has_column(*table, each.column)) continue;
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
        if (has_column(*table, column)) names.push_back(table->columns[column].name);
      rows.add({table->name, array_cell(names), group.reason});
    }
  }
}

void tine_log(Rows& rows) {
  const execution::Resources& resources = rows.session.resources;
  if (!resources.store) return;
  const durability::Store::Statistics store = resources.store->statistics();
  rows.add({resources.store->log().durable(), resources.transactions.last_commit(),
            store.log_bytes_since_checkpoint, store.checkpoints, store.last_checkpoint_bytes});
}

void tine_memory(Rows& rows) {
  const bool is_limited = std::in_range<int64_t>(memory_limit());
  rows.add({is_limited ? std::optional(memory_limit()) : std::nullopt, memory_in_use(),
            memory_in_use(Placement::Frozen), memory_in_use(Placement::Paged),
            memory_in_use(Placement::Copied), memory_in_use(Placement::Private),
            memory_in_use(Placement::Query), rows.session.resources.transactions.undo_bytes()});
}

}  // namespace

void add_tine_views(SystemTables& tables) {
  tables.add<tine_snapshots>("tine_snapshots",
                             "number int8, pid int4, timestamp int8, age_ms float8, "
                             "pause_ms float8, copied_bytes int8, running int4, queries int8, "
                             "preparation_ms float8, gate_ms float8, copy_ms float8, "
                             "fork_ms float8, pause_copied_bytes int8");
  tables.add<tine_vectors>("tine_vectors",
                           "table_name name, chunk int4, column_name name, temperature text, "
                           "placement text, encoding text, bytes int8");
  tables.add<tine_log>("tine_log",
                       "durable_commit int8, last_commit int8, log_bytes_since_checkpoint int8, "
                       "checkpoints int8, last_checkpoint_bytes int8");
  tables.add<tine_memory>(
      "tine_memory",
      "limit_bytes int8, used_bytes int8, frozen_bytes int8, paged_bytes int8, "
      "copied_bytes int8, private_bytes int8, query_bytes int8, undo_bytes int8");
  tables.add<tine_layouts>("tine_layouts", "table_name name, columns _text, reason text");
  tables.add<tine_queries>("tine_queries",
                           "pid int4, priority text, state text, cores int4, estimated_bytes int8, "
                           "ran_ms float8, waited_ms float8");
}

}  // namespace tine::system
