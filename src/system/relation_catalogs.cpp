// The part of pg_catalog that describes relations.

#include <span>

#include "catalog/statistics.hpp"
#include "system/describe.hpp"
#include "system/system_table.hpp"
#include "types/collation.hpp"
#include "types/type_info.hpp"

namespace tine::system {
namespace {

constexpr ObjectId kHeapMethod = 2;
constexpr ObjectId kOperatorClass = 10000;

char relation_kind(const Object& relation) {
  switch (relation.kind) {
    case ObjectKind::Index: return 'i';
    case ObjectKind::View: return 'v';
    case ObjectKind::Sequence: return 'S';
    case ObjectKind::SystemTable: return relation.id > catalog::kInformationSchema ? 'v' : 'r';
    default: return 'r';
  }
}

/// Column numbers count from 1.
SystemValue column_numbers(std::span<const uint32_t> positions) {
  std::vector<std::string> numbers;
  for (const uint32_t position : positions) numbers.push_back(std::to_string(position + 1));
  return array_cell(numbers);
}

char storage_strategy(Type type) {
  if (wire_length_of(type) > 0) return 'p';
  return type.is_number() ? 'm' : 'x';
}

void pg_class(Rows& rows) {
  const Table none;
  rows.catalog.for_each([&](const Object& relation) {
    if (!is_relation(relation)) return;
    const char kind = relation_kind(relation);
    const Table& table = relation.kind == ObjectKind::Table ? *relation.as<Table>() : none;
    std::vector<std::string> options;
    for (const auto& [name, value] : table.options)
      options.push_back(fmt::format("{}={}", name, value));
    // Clients look for foreign keys only where there are triggers.
    const bool has_keys = !table.foreign_keys.empty() || !rows.catalog.references_to(table).empty();
    const ObjectId method = kind == 'i' ? kBtreeMethod : kind == 'r' ? kHeapMethod : 0;
    rows.add({relation.id, relation.name, relation.schema, relation.owner, method,
              table.relation ? catalog::approximate_rows(table) : 0.0, !table.indexes.empty(),
              relation.temporary ? 't' : 'p', kind, columns_of(rows.catalog, relation).size(),
              table.checks.size(), has_keys, kind == 'r' ? 'd' : 'n',
              array_cell(access_list(rows.catalog, relation)), array_cell(options)});
  });
}

void pg_attribute(Rows& rows) {
  rows.catalog.for_each([&](const Object& relation) {
    int number = 0;
    for (const catalog::Column& column : columns_of(rows.catalog, relation)) {
      const int16_t length = wire_length_of(column.type);
      rows.add({relation.id, column.name, column.dropped ? 0 : oid_of(column.type), length,
                ++number, column.type.id == TypeId::Array, typmod_of(column.type),
                length > 0 && length <= 8, storage_strategy(column.type), column.not_null,
                has_default(column), "\0da"[static_cast<int>(column.identity)], column.dropped,
                collation_oid(column.type)});
    }
  });
}

void pg_attrdef(Rows& rows) {
  const Describer describer(rows.session);
  ObjectId number = 0;
  for (const Table* table : rows.catalog.all<Table>()) {
    for (size_t position = 0; position < table->columns.size(); ++position) {
      if (const auto text = describer.column_default(table->columns[position]))
        rows.add({++number, table->id, position + 1, *text});
    }
  }
}

void pg_index(Rows& rows) {
  for (const catalog::Index* index : rows.catalog.all<catalog::Index>()) {
    const Table& table = *rows.catalog.find<Table>(index->table);
    std::string columns;
    std::string collations;
    std::string classes;
    std::string options;
    for (const catalog::IndexKey& key : index->keys) {
      columns += fmt::format(" {}", key.position + 1);
      collations += fmt::format(" {}", collation_oid(table.columns[key.position].type));
      classes += fmt::format(" {}", kOperatorClass);
      options += fmt::format(" {}", (key.descending ? 1 : 0) | (key.nulls_first ? 2 : 0));
    }
    for (const uint32_t position : index->included) columns += fmt::format(" {}", position + 1);
    rows.add({index->id, index->table, index->keys.size() + index->included.size(),
              index->keys.size(), index->unique, index->primary, columns, collations, classes,
              options});
  }
}

void pg_constraint(Rows& rows) {
  const Describer describer(rows.session);
  const auto action = [](catalog::ReferentialAction value) {
    return "arcnd"[static_cast<int>(value)];
  };
  for (const Table* table : rows.catalog.all<Table>()) {
    for (const Constraint& each : constraints_of(*table)) {
      if (const catalog::ForeignKey* key = each.foreign_key) {
        rows.add({each.id, each.name, table->schema, each.type, each.validated, table->id,
                  key->referenced_index, key->referenced_table, action(key->on_update),
                  action(key->on_delete), key->match_full ? 'f' : 's', true,
                  column_numbers(each.columns), column_numbers(key->referenced_columns),
                  std::nullopt});
        continue;
      }
      rows.add({each.id, each.name, table->schema, each.type, each.validated, table->id,
                each.index ? each.index->id : 0, 0, ' ', ' ', ' ', each.index != nullptr,
                column_numbers(each.columns), std::nullopt,
                unless_empty(each.check ? describer.condition(*table, *each.check) : "")});
    }
  }
}

void pg_sequence(Rows& rows) {
  for (const catalog::Sequence* each : rows.catalog.all<catalog::Sequence>()) {
    rows.add({each->id, oid_of(each->type), each->start, each->increment, each->maximum,
              each->minimum, each->cache, each->cycles});
  }
}

void pg_depend(Rows& rows) {
  rows.catalog.for_each([&](const Object& object) {
    if (const auto* index = object.as<catalog::Index>())
      rows.add({index->id, index->table, 0, 'a'});
    if (object.kind == ObjectKind::View) {
      for (const ObjectId id : object.dependencies) rows.add({object.id, id, 0, 'n'});
    }
    int number = 0;
    for (const catalog::Column& column : columns_of(rows.catalog, object)) {
      ++number;
      if (column.sequence == catalog::kNoObject) continue;
      rows.add({column.sequence, object.id, number,
                column.identity == catalog::Identity::None ? 'a' : 'i'});
    }
  });
}

void pg_description(Rows& rows) {
  rows.catalog.for_each([&](const Object& object) {
    const ObjectId holder = is_relation(object)                 ? kPgClass
                            : object.kind == ObjectKind::Schema ? kPgNamespace
                                                                : kPgProc;
    if (!object.comment.empty()) rows.add({object.id, holder, 0, object.comment});
    const auto* table = object.as<Table>();
    for (size_t position = 0; table && position < table->columns.size(); ++position) {
      const std::string& comment = table->columns[position].comment;
      if (!comment.empty()) rows.add({object.id, holder, position + 1, comment});
    }
  });
}

void pg_am(Rows& rows) {
  rows.add({kHeapMethod, "heap", 't'});
  rows.add({kBtreeMethod, "btree", 'i'});
}

void pg_opclass(Rows& rows) { rows.add({kOperatorClass, kBtreeMethod}); }

}  // namespace

void add_relation_catalogs(SystemTables& tables) {
  tables.add<pg_class>(
      "pg_class",
      "oid oid, relname name, relnamespace oid, reltype oid=0, reloftype oid=0, relowner oid, "
      "relam oid, relfilenode oid=0, reltablespace oid=0, relpages int4=0, reltuples float4, "
      "relallvisible int4=0, reltoastrelid oid=0, relhasindex bool, relisshared bool=f, "
      "relpersistence char, relkind char, relnatts int2, relchecks int2, relhasrules bool=f, "
      "relhastriggers bool, relhassubclass bool=f, relrowsecurity bool=f, "
      "relforcerowsecurity bool=f, relispopulated bool=t, relreplident char, "
      "relispartition bool=f, relacl _text, reloptions _text, relpartbound text=NULL",
      kPgClass);
  tables.add<pg_attribute>(
      "pg_attribute",
      "attrelid oid, attname name, atttypid oid, attstattarget int4=-1, attlen int2, attnum int2, "
      "attndims int4, atttypmod int4, attbyval bool, attalign char=i, attstorage char, "
      "attcompression char=, attnotnull bool, atthasdef bool, atthasmissing bool=f, "
      "attidentity char, attgenerated char=, attisdropped bool, attislocal bool=t, "
      "attinhcount int4=0, attcollation oid, attacl _text=NULL, attoptions _text=NULL, "
      "attfdwoptions _text=NULL",
      1249);
  tables.add<pg_attrdef>("pg_attrdef", "oid oid, adrelid oid, adnum int2, adbin text", 2604);
  tables.add<pg_index>(
      "pg_index",
      "indexrelid oid, indrelid oid, indnatts int2, indnkeyatts int2, indisunique bool, "
      "indnullsnotdistinct bool=f, indisprimary bool, indisexclusion bool=f, indimmediate bool=t, "
      "indisclustered bool=f, indisvalid bool=t, indcheckxmin bool=f, indisready bool=t, "
      "indislive bool=t, indisreplident bool=f, indkey int2vector, indcollation oidvector, "
      "indclass oidvector, indoption int2vector, indexprs text=NULL, indpred text=NULL",
      2610);
  tables.add<pg_constraint>(
      "pg_constraint",
      "oid oid, conname name, connamespace oid, contype char, condeferrable bool=f, "
      "condeferred bool=f, convalidated bool, conrelid oid, contypid oid=0, conindid oid, "
      "conparentid oid=0, confrelid oid, confupdtype char, confdeltype char, confmatchtype char, "
      "conislocal bool=t, coninhcount int4=0, connoinherit bool, conkey _int2, confkey _int2, "
      "confdelsetcols _int2=NULL, conbin text",
      2606);
  tables.add<pg_sequence>("pg_sequence",
                          "seqrelid oid, seqtypid oid, seqstart int8, seqincrement int8, "
                          "seqmax int8, seqmin int8, seqcache int8, seqcycle bool",
                          2224);
  tables.add<pg_depend>("pg_depend",
                        "classid oid=1259, objid oid, objsubid int4=0, refclassid oid=1259, "
                        "refobjid oid, refobjsubid int4, deptype char",
                        2608);
  tables.add<pg_description>("pg_description",
                             "objoid oid, classoid oid, objsubid int4, description text", 2609);
  tables.add<pg_am>("pg_am", "oid oid, amname name, amhandler regproc=0, amtype char", 2601);
  tables.add<pg_opclass>("pg_opclass",
                         "oid oid, opcmethod oid, opcname name=any_ops, opcnamespace oid=11, "
                         "opcowner oid=10, opcintype oid=0, opcdefault bool=t",
                         2616);
}

}  // namespace tine::system
