#include "system/describe.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "catalog/identifier.hpp"
#include "catalog/spelling.hpp"
#include "functions/registry.hpp"

namespace tine::system {
namespace {

std::string included_columns(const catalog::Table& table, const catalog::Index& index) {
  if (index.included.empty()) return {};
  return fmt::format(" INCLUDE ({})", column_list_sql(table, index.included));
}

std::string_view key_direction(const catalog::IndexKey& key) {
  if (key.descending) return key.nulls_first ? " DESC" : " DESC NULLS LAST";
  return key.nulls_first ? " NULLS FIRST" : "";
}

}  // namespace

bool is_relation(const catalog::Object& object) {
  return object.schema != catalog::kNoObject && object.kind != catalog::ObjectKind::Procedure;
}

std::vector<catalog::Column> columns_of(const catalog::Catalog& catalog,
                                        const catalog::Object& relation) {
  if (const auto* table = relation.as<catalog::Table>()) return table->columns;
  std::vector<catalog::Column> columns;
  const auto add = [&](const std::vector<NamedType>& named) {
    for (const NamedType& each : named) columns.push_back({.name = each.name, .type = each.type});
  };
  if (const auto* view = relation.as<catalog::View>()) add(view->columns);
  if (const auto* built_in = relation.as<catalog::SystemTable>()) add(built_in->columns);
  if (const auto* index = relation.as<catalog::Index>()) {
    const auto& all = catalog.find<catalog::Table>(index->table)->columns;
    std::vector<uint32_t> positions = key_positions(*index);
    positions.insert(positions.end(), index->included.begin(), index->included.end());
    for (const uint32_t position : positions) add({{all[position].name, all[position].type}});
  }
  return columns;
}

bool has_default(const catalog::Column& column) {
  return !column.default_value.empty() && column.identity == catalog::Identity::None;
}

std::vector<uint32_t> key_positions(const catalog::Index& index) {
  std::vector<uint32_t> positions;
  positions.reserve(index.keys.size());
  for (const catalog::IndexKey& key : index.keys) positions.push_back(key.position);
  return positions;
}

std::vector<Constraint> constraints_of(const catalog::Table& table) {
  std::vector<Constraint> all;
  for (const catalog::Index& index : table.indexes) {
    if (index.constraint == catalog::kNoObject) continue;
    all.push_back({index.constraint, index.name, index.primary ? 'p' : 'u', key_positions(index),
                   true, &index});
  }
  for (const catalog::Check& check : table.checks)
    all.push_back({check.id, check.name, 'c', check.columns(), check.validated, nullptr, &check});
  for (const catalog::ForeignKey& key : table.foreign_keys)
    all.push_back({key.id, key.name, 'f', key.columns, key.validated, nullptr, nullptr, &key});
  return all;
}

std::string_view to_string(catalog::ReferentialAction action) {
  switch (action) {
    case catalog::ReferentialAction::Restrict: return "RESTRICT";
    case catalog::ReferentialAction::Cascade: return "CASCADE";
    case catalog::ReferentialAction::SetNull: return "SET NULL";
    case catalog::ReferentialAction::SetDefault: return "SET DEFAULT";
    default: return "NO ACTION";
  }
}

std::string Describer::index(const catalog::Index& index) const {
  const auto& table = *catalog_.find<catalog::Table>(index.table);
  std::string keys;
  for (const catalog::IndexKey& key : index.keys) {
    keys += fmt::format("{}{}{}", keys.empty() ? "" : ", ",
                        catalog::quote_identifier(table.columns[key.position].name),
                        key_direction(key));
  }
  return fmt::format("CREATE {}INDEX {} ON {} USING btree ({}){}", index.unique ? "UNIQUE " : "",
                     catalog::quote_identifier(index.name),
                     pretty_ ? visible_sql(catalog_, path_, table) : qualified_sql(catalog_, table),
                     keys, included_columns(table, index));
}

std::string Describer::constraint(const catalog::Table& table, const Constraint& constraint) const {
  if (constraint.index) {
    return fmt::format("{} ({}){}", constraint.index->primary ? "PRIMARY KEY" : "UNIQUE",
                       column_list_sql(table, constraint.columns),
                       included_columns(table, *constraint.index));
  }
  const std::string text = constraint.check ? "CHECK (" + condition(table, *constraint.check) + ')'
                                            : foreign_key(table, *constraint.foreign_key);
  return constraint.validated ? text : text + " NOT VALID";
}

std::string Describer::foreign_key(const catalog::Table& table,
                                   const catalog::ForeignKey& key) const {
  const auto& referenced = *catalog_.find<catalog::Table>(key.referenced_table);
  std::string text = fmt::format(
      "FOREIGN KEY ({}) REFERENCES {}({}){}", column_list_sql(table, key.columns),
      visible_sql(catalog_, path_, referenced), column_list_sql(referenced, key.referenced_columns),
      key.match_full ? " MATCH FULL" : "");
  if (key.on_update != catalog::ReferentialAction::NoAction)
    text += fmt::format(" ON UPDATE {}", to_string(key.on_update));
  if (key.on_delete != catalog::ReferentialAction::NoAction)
    text += fmt::format(" ON DELETE {}", to_string(key.on_delete));
  return text;
}

std::string Describer::condition(const catalog::Table& table, const catalog::Check& check) const {
  const std::string text = printer_.check(table, check);
  return pretty_ ? text : '(' + text + ')';
}

std::optional<std::string> Describer::column_default(const catalog::Column& column) const {
  return has_default(column) ? std::optional(printer_.default_value(column)) : std::nullopt;
}

std::string Describer::view(const catalog::View& view) const {
  return ' ' + printer_.view(view) + ';';
}

std::string parameter_list(const std::vector<catalog::Parameter>& parameters) {
  std::string list;
  for (const catalog::Parameter& parameter : parameters) {
    if (!list.empty()) list += ", ";
    const std::string name = catalog::quote_identifier(parameter.name);
    list += parameter.is_table()
                ? fmt::format("TABLE {}({})", name, parameter_list(parameter.columns))
                : name + ' ' + tine::to_string(parameter.type);
  }
  return list;
}

std::vector<std::string> access_list(const catalog::Catalog& catalog,
                                     const catalog::Object& object) {
  std::vector<std::string> entries;
  const auto add = [&](const catalog::Grant& grant) {
    const catalog::Object* grantee = catalog.find(grant.grantee);
    std::string entry = (grantee ? catalog::quote_identifier(grantee->name) : "") + '=';
    for (const catalog::PrivilegeName& known : catalog::privilege_names()) {
      if (grant.privileges & bit_of(known.privilege)) entry += known.letter;
    }
    entries.push_back(entry + '/' + catalog::quote_identifier(catalog.find(object.owner)->name));
  };
  if (!object.grants.empty()) add({object.owner, catalog::applicable_privileges(object.kind)});
  std::ranges::for_each(object.grants, add);
  return entries;
}

const std::vector<std::string>& built_in_functions() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all = function_names();
    std::erase_if(all, [](const std::string& name) {
      return name[0] != '_' && (name[0] < 'a' || name[0] > 'z');
    });
    // Clients know array types by these in pg_type.
    all.insert(all.end(),
               {"array_in", "array_out", "array_recv", "array_send", "array_subscript_handler"});
    return all;
  }();
  return names;
}

catalog::ObjectId built_in_function_id(std::string_view name) {
  const std::vector<std::string>& names = built_in_functions();
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? catalog::kNoObject : kFirstFunction + (found - names.begin());
}

}  // namespace tine::system
