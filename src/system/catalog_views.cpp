// What PostgreSQL defines as views in pg_catalog.

#include "catalog/statistics.hpp"
#include "system/describe.hpp"
#include "system/functions.hpp"
#include "system/system_table.hpp"
#include "types/type_info.hpp"

namespace tine::system {
namespace {

void pg_tables(Rows& rows) {
  for (const Table* table : rows.catalog.all<Table>()) {
    rows.add({rows.name_of(table->schema), table->name, rows.name_of(table->owner),
              !table->indexes.empty()});
  }
}

void pg_views(Rows& rows) {
  const Describer describer(rows.session);
  for (const catalog::View* view : rows.catalog.all<catalog::View>()) {
    rows.add(
        {rows.name_of(view->schema), view->name, rows.name_of(view->owner), describer.view(*view)});
  }
}

void pg_indexes(Rows& rows) {
  const Describer describer(rows.session);
  for (const catalog::Index* index : rows.catalog.all<catalog::Index>()) {
    rows.add({rows.name_of(index->schema), rows.name_of(index->table), index->name,
              describer.index(*index)});
  }
}

void pg_sequences(Rows& rows) {
  for (const catalog::Sequence* each : rows.catalog.all<catalog::Sequence>()) {
    if (is_of_another_session(rows.session, *each)) continue;
    const catalog::SequencePosition position = each->position();
    const bool shown =
        position.used &&
        (rows.catalog.has_privilege(rows.session.role, *each, catalog::Privilege::Select) ||
         rows.catalog.has_privilege(rows.session.role, *each, catalog::Privilege::Usage));
    rows.add({rows.name_of(each->schema), each->name, rows.name_of(each->owner), oid_of(each->type),
              each->start, each->minimum, each->maximum, each->increment, each->cycles, each->cache,
              shown ? std::optional(position.value) : std::nullopt});
  }
}

void pg_user(Rows& rows) {
  for (const catalog::Role* role : rows.catalog.all<catalog::Role>()) {
    if (!role->can_login) continue;
    rows.add({role->name, role->id, role->can_create_databases, role->superuser,
              role->can_replicate, role->bypasses_row_security});
  }
}

void pg_settings(Rows& rows) {
  rows.session.for_each_setting([&](const SettingDescription& setting) {
    rows.add({setting.name, rows.session.show(setting.name), setting.description,
              setting.is_fixed ? "internal" : "user", setting.initial});
  });
}

void pg_stat_user_tables(Rows& rows) {
  for (const Table* table : rows.catalog.all<Table>()) {
    rows.add({table->id, rows.name_of(table->schema), table->name,
              static_cast<int64_t>(catalog::approximate_rows(*table))});
  }
}

}  // namespace

void add_catalog_views(SystemTables& tables) {
  tables.add<pg_tables>("pg_tables",
                        "schemaname name, tablename name, tableowner name, tablespace name=NULL, "
                        "hasindexes bool, hasrules bool=f, hastriggers bool=f, rowsecurity bool=f");
  tables.add<pg_views>("pg_views",
                       "schemaname name, viewname name, viewowner name, definition text");
  tables.add<pg_indexes>(
      "pg_indexes",
      "schemaname name, tablename name, indexname name, tablespace name=NULL, indexdef text");
  tables.add<pg_sequences>(
      "pg_sequences",
      "schemaname name, sequencename name, sequenceowner name, data_type regtype, "
      "start_value int8, min_value int8, max_value int8, increment_by int8, cycle bool, "
      "cache_size int8, last_value int8");
  tables.add<pg_user>("pg_user",
                      "usename name, usesysid oid, usecreatedb bool, usesuper bool, "
                      "userepl bool, usebypassrls bool, passwd text=********, "
                      "valuntil timestamptz=NULL, useconfig _text=NULL");
  tables.add<pg_settings>("pg_settings",
                          "name text, setting text, unit text=NULL, short_desc text, context text, "
                          "boot_val text");
  tables.add<pg_stat_user_tables>("pg_stat_user_tables",
                                  "relid oid, schemaname name, relname name, n_live_tup int8");
}

}  // namespace tine::system
