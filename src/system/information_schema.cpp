#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "system/describe.hpp"
#include "system/functions.hpp"
#include "system/system_table.hpp"
#include "types/collation.hpp"
#include "types/type_info.hpp"

namespace tine::system {
namespace {

const char* yes_or_no(bool yes) { return yes ? "YES" : "NO"; }

/// The standard shows a role only what it has some privilege on.
void for_each_accessible(Rows& rows, FunctionRef<void(const Object&)> visit) {
  rows.catalog.for_each([&](const Object& object) {
    const auto is_held = [&](const catalog::PrivilegeName& known) {
      return rows.catalog.has_privilege(rows.session.role, object, known.privilege);
    };
    if (!is_of_another_session(rows.session, object) &&
        std::ranges::any_of(catalog::privilege_names(), is_held))
      visit(object);
  });
}

void for_each_constraint(Rows& rows, FunctionRef<void(const Table&, const Constraint&)> visit) {
  for_each_accessible(rows, [&](const Object& object) {
    if (const auto* table = object.as<Table>()) {
      for (const Constraint& constraint : constraints_of(*table)) visit(*table, constraint);
    }
  });
}

bool has_rows_to_query(const Object& object) {
  return object.kind == ObjectKind::Table || object.kind == ObjectKind::View ||
         object.kind == ObjectKind::SystemTable;
}

struct TypeFacts {
  explicit TypeFacts(Type type) {
    const bool is_array = type.id == TypeId::Array;
    const TypeDescriptor& info = descriptor_of(is_array ? type.element_id : type.id);
    name = is_array ? "ARRAY" : info.sql_name;
    catalog_name = fmt::format("{}{}", is_array ? "_" : "", info.name);
    if (type.is_text() && type.length != Type::kUnbounded) length = type.length;
    if (type.is_number()) radix = type.is_integer() || type.is_float() ? 2 : 10;
    if (type.is_float()) precision = type.id == TypeId::Real ? 24 : 53;
    if (type.is_integer() || type.id == TypeId::Decimal) {
      precision = type.is_integer() ? 8 * info.length : type.precision;
      scale = type.scale;
    }
    if (type.id >= TypeId::Time && type.id <= TypeId::Interval)
      fractional_digits = type.length == Type::kUnbounded ? 6 : type.length;
    if (type.id == TypeId::Date) fractional_digits = 0;
  }

  std::string_view name;
  std::string catalog_name;
  std::optional<int> length;
  std::optional<int> precision;
  std::optional<int> radix;
  std::optional<int> scale;
  std::optional<int> fractional_digits;
};

void schemata_rows(Rows& rows) {
  for_each_accessible(rows, [&](const Object& object) {
    if (object.kind == ObjectKind::Schema) rows.add({object.name, rows.name_of(object.owner)});
  });
}

void tables_rows(Rows& rows) {
  for_each_accessible(rows, [&](const Object& object) {
    if (!has_rows_to_query(object)) return;
    const bool is_table = object.kind == ObjectKind::Table;
    const char* type = object.temporary ? "LOCAL TEMPORARY" : "BASE TABLE";
    rows.add(
        {rows.name_of(object.schema), object.name, is_table ? type : "VIEW", yes_or_no(is_table)});
  });
}

void columns_rows(Rows& rows) {
  const Describer describer(rows.session);
  for_each_accessible(rows, [&](const Object& object) {
    if (!has_rows_to_query(object)) return;
    int number = 0;
    for (const catalog::Column& column : columns_of(rows.catalog, object)) {
      constexpr const char* kGeneration[] = {"", "BY DEFAULT", "ALWAYS"};
      ++number;
      if (column.dropped) continue;
      const TypeFacts type(column.type);
      const CollationInfo* collation = collation_info(column.type);
      const bool is_named = collation != nullptr && collation->id != Collation::Default;
      rows.add({rows.name_of(object.schema), object.name, column.name, number,
                describer.column_default(column), yes_or_no(!column.not_null), type.name,
                type.length, type.precision, type.radix, type.scale, type.fractional_digits,
                is_named ? std::optional(collation->name) : std::nullopt, type.catalog_name,
                yes_or_no(column.identity != catalog::Identity::None),
                unless_empty(kGeneration[static_cast<int>(column.identity)]),
                yes_or_no(object.kind == ObjectKind::Table)});
    }
  });
}

void views_rows(Rows& rows) {
  const Describer describer(rows.session);
  for_each_accessible(rows, [&](const Object& object) {
    if (const auto* view = object.as<catalog::View>())
      rows.add({rows.name_of(view->schema), view->name, describer.view(*view)});
  });
}

/// That of an identity column is part of the column.
void sequences_rows(Rows& rows) {
  std::set<ObjectId> identities;
  for (const Table* table : rows.catalog.all<Table>()) {
    for (const catalog::Column& column : table->columns) {
      if (column.identity != catalog::Identity::None) identities.insert(column.sequence);
    }
  }
  for_each_accessible(rows, [&](const Object& object) {
    const auto* each = object.as<catalog::Sequence>();
    if (each == nullptr || identities.contains(each->id)) return;
    rows.add({rows.name_of(each->schema), each->name, tine::to_string(each->type),
              TypeFacts(each->type).precision, std::to_string(each->start),
              std::to_string(each->minimum), std::to_string(each->maximum),
              std::to_string(each->increment), yes_or_no(each->cycles)});
  });
}

void routines_rows(Rows& rows) {
  for_each_accessible(rows, [&](const Object& object) {
    const auto* each = object.as<catalog::Procedure>();
    if (each == nullptr) return;
    const std::string_view schema = rows.name_of(each->schema);
    rows.add(
        {schema, fmt::format("{}_{}", each->name, each->id), schema, each->name, each->source});
  });
}

void table_constraints_rows(Rows& rows) {
  for_each_constraint(rows, [&](const Table& table, const Constraint& each) {
    const char* key_type = each.type == 'p' ? "PRIMARY KEY" : "UNIQUE";
    const char* type = each.check ? "CHECK" : "FOREIGN KEY";
    const std::string_view schema = rows.name_of(table.schema);
    rows.add({schema, each.name, schema, table.name, each.index ? key_type : type});
  });
}

void key_column_usage_rows(Rows& rows) {
  for_each_constraint(rows, [&](const Table& table, const Constraint& each) {
    const std::string_view schema = rows.name_of(table.schema);
    for (size_t i = 0; !each.check && i < each.columns.size(); ++i) {
      std::optional<int64_t> in_referenced;
      if (const catalog::ForeignKey* key = each.foreign_key) {
        const auto keys = key_positions(*rows.catalog.find<catalog::Index>(key->referenced_index));
        in_referenced = std::ranges::find(keys, key->referenced_columns[i]) - keys.begin() + 1;
      }
      rows.add({schema, each.name, schema, table.name, table.columns[each.columns[i]].name, i + 1,
                in_referenced});
    }
  });
}

void constraint_column_usage_rows(Rows& rows) {
  for_each_constraint(rows, [&](const Table& table, const Constraint& each) {
    const catalog::ForeignKey* key = each.foreign_key;
    const Table& used = key ? *rows.catalog.find<Table>(key->referenced_table) : table;
    for (const uint32_t position : key ? key->referenced_columns : each.columns) {
      rows.add({rows.name_of(used.schema), used.name, used.columns[position].name,
                rows.name_of(table.schema), each.name});
    }
  });
}

void referential_constraints_rows(Rows& rows) {
  for_each_constraint(rows, [&](const Table& table, const Constraint& each) {
    const catalog::ForeignKey* key = each.foreign_key;
    if (key == nullptr) return;
    const Object& index = *rows.catalog.find(key->referenced_index);
    rows.add({rows.name_of(table.schema), each.name, rows.name_of(index.schema), index.name,
              key->match_full ? "FULL" : "NONE", to_string(key->on_update),
              to_string(key->on_delete)});
  });
}

void check_constraints_rows(Rows& rows) {
  const Describer describer(rows.session);
  for_each_constraint(rows, [&](const Table& table, const Constraint& each) {
    if (each.check)
      rows.add({rows.name_of(table.schema), each.name,
                '(' + describer.condition(table, *each.check) + ')'});
  });
}

void table_privileges_rows(Rows& rows) {
  for_each_accessible(rows, [&](const Object& object) {
    if (!has_rows_to_query(object)) return;
    std::vector<catalog::Grant> grants = {{object.owner, applicable_privileges(object.kind)}};
    grants.insert(grants.end(), object.grants.begin(), object.grants.end());
    for (const auto& [grantee, privileges] : grants) {
      for (const catalog::PrivilegeName& known : catalog::privilege_names()) {
        if ((privileges & bit_of(known.privilege)) == 0) continue;
        rows.add({rows.name_of(object.owner),
                  grantee == catalog::kEveryRole ? "PUBLIC" : rows.name_of(grantee),
                  rows.name_of(object.schema), object.name, known.name,
                  yes_or_no(grantee == object.owner)});
      }
    }
  });
}

/// The three columns that name an object: "table_catalog, table_schema, table_name".
std::string naming(std::string_view what) {
  return fmt::format("{0}_catalog name={1}, {0}_schema name, {0}_name name, ", what,
                     catalog::kDatabaseName);
}

}  // namespace

void add_information_schema(SystemTables& tables) {
  const std::string table = naming("table");
  const std::string constraint = naming("constraint");
  tables.add<schemata_rows>("information_schema.schemata",
                            "catalog_name name=tine, schema_name name, schema_owner name");
  tables.add<tables_rows>(
      "information_schema.tables",
      table + "table_type varchar, is_insertable_into varchar, is_typed varchar=NO");
  tables.add<columns_rows>(
      "information_schema.columns",
      table +
          "column_name name, ordinal_position int4, column_default varchar, is_nullable varchar, "
          "data_type varchar, character_maximum_length int4, numeric_precision int4, "
          "numeric_precision_radix int4, numeric_scale int4, datetime_precision int4, "
          "collation_name name, domain_name name=NULL, udt_catalog name=tine, "
          "udt_schema name=pg_catalog, udt_name name, is_identity varchar, "
          "identity_generation varchar, is_generated varchar=NEVER, "
          "generation_expression varchar=NULL, is_updatable varchar");
  tables.add<views_rows>("information_schema.views",
                         table +
                             "view_definition varchar, check_option varchar=NONE, "
                             "is_updatable varchar=NO, is_insertable_into varchar=NO, "
                             "is_trigger_updatable varchar=NO, is_trigger_deletable varchar=NO, "
                             "is_trigger_insertable_into varchar=NO");
  tables.add<sequences_rows>(
      "information_schema.sequences",
      naming("sequence") +
          "data_type varchar, numeric_precision int4, numeric_precision_radix int4=2, "
          "numeric_scale int4=0, start_value varchar, minimum_value varchar, "
          "maximum_value varchar, increment varchar, cycle_option varchar");
  tables.add<routines_rows>(
      "information_schema.routines",
      naming("specific") + naming("routine") +
          "routine_type varchar=PROCEDURE, data_type varchar=NULL, "
          "routine_definition varchar, external_language varchar=HYPERSCRIPT");
  tables.add<table_constraints_rows>("information_schema.table_constraints",
                                     constraint + table +
                                         "constraint_type varchar, is_deferrable varchar=NO, "
                                         "initially_deferred varchar=NO, enforced varchar=YES");
  tables.add<key_column_usage_rows>(
      "information_schema.key_column_usage",
      constraint + table +
          "column_name name, ordinal_position int4, position_in_unique_constraint int4");
  tables.add<constraint_column_usage_rows>("information_schema.constraint_column_usage",
                                           table + "column_name name, " + constraint);
  tables.add<referential_constraints_rows>(
      "information_schema.referential_constraints",
      constraint + naming("unique_constraint") +
          "match_option varchar, update_rule varchar, delete_rule varchar");
  tables.add<check_constraints_rows>("information_schema.check_constraints",
                                     constraint + "check_clause varchar");
  tables.add<table_privileges_rows>(
      "information_schema.table_privileges",
      "grantor name, grantee name, " + table + "privilege_type varchar, is_grantable varchar");
}

}  // namespace tine::system
