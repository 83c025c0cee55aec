// Functions that describe objects. As in PostgreSQL, most give NULL for an id that names none.

#include <string>

#include "base/error.hpp"
#include "catalog/identifier.hpp"
#include "catalog/spelling.hpp"
#include "parser/keywords.hpp"
#include "system/describe.hpp"
#include "system/functions.hpp"
#include "types/array.hpp"

namespace tine::system {
namespace {

template <class T>
const T* first_argument_as(const Call& call) {
  const catalog::Object* object = object_at(call, 0);
  return object ? object->as<T>() : nullptr;
}

/// Pretty if the call's last argument is a true Boolean.
Describer describer_for(const Call& call) {
  const bool pretty = call.types.back().id == TypeId::Boolean && call.arguments.back().integer != 0;
  return Describer(session_of(call), pretty);
}

Datum get_index_definition(const Call& call) {
  const auto* index = first_argument_as<catalog::Index>(call);
  if (index == nullptr) return Datum::null();
  const int64_t column = call.arguments.size() > 1 ? call[1].integer : 0;
  if (column == 0) return text_result(call, describer_for(call).index(*index));
  const auto columns = columns_of(session_of(call).catalog(), *index);
  if (column < 0 || column > std::ssize(columns)) return Datum::of_string("");
  return text_result(call, catalog::quote_identifier(columns[column - 1].name));
}

Datum get_constraint_definition(const Call& call) {
  const auto id = static_cast<catalog::ObjectId>(call[0].integer);
  const catalog::Table* table = session_of(call).catalog().table_of_constraint(id);
  if (table == nullptr) return Datum::null();
  for (const Constraint& constraint : constraints_of(*table)) {
    if (constraint.id == id)
      return text_result(call, describer_for(call).constraint(*table, constraint));
  }
  return Datum::null();
}

Datum get_view_definition(const Call& call) {
  const auto* view = call.types[0].id == TypeId::Text ? relation_named(call, 0).as<catalog::View>()
                                                      : first_argument_as<catalog::View>(call);
  return view ? text_result(call, describer_for(call).view(*view)) : Datum::null();
}

Datum get_procedure_definition(const Call& call) {
  const auto* procedure = first_argument_as<catalog::Procedure>(call);
  return procedure ? text_result(call, procedure->source + '\n') : Datum::null();
}

Datum get_procedure_arguments(const Call& call) {
  const auto* procedure = first_argument_as<catalog::Procedure>(call);
  return procedure ? text_result(call, parameter_list(procedure->parameters)) : Datum::null();
}

Datum get_procedure_result(const Call& call) {
  const auto* procedure = first_argument_as<catalog::Procedure>(call);
  if (procedure == nullptr || procedure->result.empty()) return Datum::null();
  std::vector<catalog::Parameter> columns;
  for (const auto& [name, type] : procedure->result)
    columns.push_back({.name = name, .type = type});
  return text_result(call, "TABLE(" + parameter_list(columns) + ')');
}

Datum get_serial_sequence(const Call& call) {
  const catalog::Catalog& catalog = session_of(call).catalog();
  const catalog::Object& relation = relation_named(call, 0);
  for (const catalog::Column& column : columns_of(catalog, relation)) {
    if (column.dropped || column.name != call[1].string.view()) continue;
    const catalog::Object* sequence = catalog.find(column.sequence);
    return sequence ? text_result(call, qualified_sql(catalog, *sequence)) : Datum::null();
  }
  throw Error(sqlstate::kUndefinedColumn, "column \"{}\" of relation \"{}\" does not exist",
              call[1].string.view(), relation.name);
}

Datum get_user_by_id(const Call& call) {
  const auto* role = first_argument_as<catalog::Role>(call);
  return text_result(call, role ? role->name : fmt::format("unknown (OID={})", call[0].integer));
}

Datum object_is_visible(const Call& call) {
  const SessionAccess& session = session_of(call);
  if (const catalog::Object* object = object_at(call, 0))
    return Datum::of_bool(is_visible(session.catalog(), session.search_path(), *object));
  return call[0].integer < catalog::kFirstUserObject ? Datum::of_bool(true) : Datum::null();
}

Datum object_description(const Call& call) {
  const catalog::Object* object = object_at(call, 0);
  return object && !object->comment.empty() ? text_result(call, object->comment) : Datum::null();
}

Datum column_description(const Call& call) {
  const auto* table = first_argument_as<catalog::Table>(call);
  const auto position = static_cast<size_t>(call[1].integer - 1);
  if (table == nullptr || position >= table->columns.size()) return Datum::null();
  const std::string& comment = table->columns[position].comment;
  return comment.empty() ? Datum::null() : text_result(call, comment);
}

void expand_array(const Call& call, RowSink& sink) {
  if (call[0].is_null) return;
  int64_t number = 0;
  for (ArrayReader reader(call.types[0].element(), call[0]); !reader.at_end();) {
    const Datum row[] = {reader.next(), Datum::of_int(++number)};
    sink.add_row(row);
  }
}

void list_keywords(const Call& /*call*/, RowSink& sink) {
  for (const parser::Keyword& keyword : parser::keywords()) {
    const Datum row[] = {Datum::of_string(keyword.word), Datum::of_string({&keyword.category, 1})};
    sink.add_row(row);
  }
}

void register_definition_functions() {
  using enum TypeId;
  const auto define_with_pretty = [](std::string_view name, std::vector<TypePattern> parameters,
                                     Datum (*implementation)(const Call&)) {
    define_function(name, parameters, Text, implementation);
    parameters.emplace_back(Boolean);
    define_function(name, parameters, Text, implementation);
  };
  define_with_pretty("pg_get_constraintdef", {Oid}, get_constraint_definition);
  define_with_pretty("pg_get_viewdef", {Oid}, get_view_definition);
  define_with_pretty("pg_get_viewdef", {Text}, get_view_definition);
  // The catalogs hold expressions as text already.
  define_with_pretty("pg_get_expr", {Text, Oid}, [](const Call& call) { return call[0]; });
  define_function("pg_get_indexdef", {Oid}, Text, get_index_definition);
  define_function("pg_get_indexdef", {Oid, Integer, Boolean}, Text, get_index_definition);
  define_function("pg_get_functiondef", {Oid}, Text, get_procedure_definition);
  define_function("pg_get_function_arguments", {Oid}, Text, get_procedure_arguments);
  define_function("pg_get_function_identity_arguments", {Oid}, Text, get_procedure_arguments);
  define_function("pg_get_function_result", {Oid}, Text, get_procedure_result);
  define_function("pg_get_serial_sequence", {Text, Text}, Text, get_serial_sequence);
  define_function("pg_get_userbyid", {Oid}, Name, get_user_by_id);

  // No id names an object of these kinds.
  const auto nothing = [](const Call&) { return Datum::null(); };
  for (const char* name : {"pg_get_triggerdef", "pg_get_ruledef", "pg_get_partkeydef",
                           "pg_get_statisticsobjdef_columns", "pg_get_function_sqlbody"})
    define_with_pretty(name, {Oid}, nothing);
  define_function("shobj_description", {Oid, Name}, Text, nothing);
  register_table_function(
      {.name = "pg_partition_ancestors", .implementation = [](const Call&, RowSink&) {}},
      {{RegClass}, {{"relid", RegClass}}});
  define_function("pg_relation_is_publishable", {RegClass}, Boolean,
                  [](const Call&) { return Datum::of_bool(false); });
}

}  // namespace

void register_catalog_functions() {
  using enum TypeId;
  register_definition_functions();
  for (const char* name : {"pg_table_is_visible", "pg_function_is_visible", "pg_type_is_visible",
                           "pg_collation_is_visible"})
    define_function(name, {Oid}, Boolean, object_is_visible);
  define_function("obj_description", {Oid}, Text, object_description);
  define_function("obj_description", {Oid, Name}, Text, object_description);
  define_function("pg_tablespace_location", {Oid}, Text,
                  [](const Call&) { return Datum::of_string(""); });
  register_table_function(
      {.name = "pg_get_keywords", .implementation = list_keywords, .needs_session = true},
      {{}, {{"word", Text}, {"catcode", InternalChar}}});
  define_function("col_description", {Oid, Integer}, Text, column_description);
  register_table_function(
      {.name = "_pg_expandarray", .implementation = expand_array, .typical_rows = 3},
      {.parameters = {TypePattern::Kind::AnyArray},
       .columns = {{"x", Unknown}, {"n", Integer}},
       .refine = [](std::span<const Type>, ResolvedTableFunction& resolved) {
         resolved.columns[0].type = resolved.arguments[0].element();
       }});
}

}  // namespace tine::system
