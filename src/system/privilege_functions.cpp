// has_table_privilege() and its kin: ([role,] object, privileges), each by name or by id.

#include <algorithm>
#include <string>

#include "base/error.hpp"
#include "catalog/identifier.hpp"
#include "system/functions.hpp"

namespace tine::system {
namespace {

using catalog::ObjectKind;

catalog::ObjectId role_at(const Call& call, size_t argument) {
  if (!call.types[argument].is_text())
    return static_cast<catalog::ObjectId>(call[argument].integer);
  const std::string_view name = call[argument].string.view();
  return name == "public" ? catalog::kEveryRole : session_of(call).catalog().role(name).id;
}

catalog::ObjectId asking_role(const Call& call) {
  return call.arguments.size() == 3 ? role_at(call, 0) : session_of(call).current_role;
}

/// Whether `holds` is true of any privilege in the call's comma-separated list.
Datum any_listed(const Call& call, FunctionRef<bool(const std::string&)> holds) {
  const auto names = catalog::split_identifiers(call.arguments.back().string.view(), ',');
  return Datum::of_bool(std::ranges::count_if(names, holds) != 0);
}

Error unknown_privilege(std::string_view name) {
  return {sqlstate::kInvalidParameterValue, "unrecognized privilege type: \"{}\"", name};
}

const catalog::Object* subject_of(const Call& call, ObjectKind kind) {
  const size_t argument = call.arguments.size() - 2;
  if (!call.types[argument].is_text()) return object_at(call, argument);
  const SessionAccess& session = session_of(call);
  const std::string_view name = call[argument].string.view();
  if (kind == ObjectKind::Schema) return &session.catalog().schema(name, session.search_path());
  if (kind != ObjectKind::Procedure) return &relation_named(call, argument);
  return &session.catalog().procedure(catalog::parse_qualified_name(name.substr(0, name.find('('))),
                                      session.search_path());
}

template <ObjectKind Kind>
Datum has_object_privilege(const Call& call) {
  const catalog::Object* object = subject_of(call, Kind);
  if (object == nullptr) return Datum::null();
  if (Kind == ObjectKind::Sequence && object->kind != Kind)
    throw Error(sqlstate::kWrongObjectType, "\"{}\" is not a sequence", object->name);
  return any_listed(call, [&](const std::string& name) {
    const auto privilege = catalog::find_privilege(name);
    if (!privilege || (applicable_privileges(Kind) & bit_of(*privilege)) == 0)
      throw unknown_privilege(name);
    return session_of(call).catalog().has_privilege(asking_role(call), *object, *privilege);
  });
}

Datum has_database_privilege(const Call& call) {
  const catalog::ObjectId role = asking_role(call);
  return any_listed(call, [&](const std::string& name) {
    if (name == "create") return session_of(call).catalog().may_create_schemas(role);
    if (name != "connect" && name != "temp" && name != "temporary") throw unknown_privilege(name);
    return true;
  });
}

Datum has_role(const Call& call) {
  const catalog::Catalog& catalog = session_of(call).catalog();
  const catalog::ObjectId role = asking_role(call);
  const catalog::ObjectId group = role_at(call, call.arguments.size() - 2);
  return any_listed(call, [&](const std::string& name) {
    if (name != "usage" && name != "member") throw unknown_privilege(name);
    return catalog.acts_as(role, group) || (name == "member" && catalog.is_member(role, group));
  });
}

void define_inquiry(std::string_view name, Datum (*implementation)(const Call&)) {
  using enum TypeId;
  for (const TypeId object : {Text, Oid}) {
    define_function(name, {object, Text}, Boolean, implementation);
    for (const TypeId role : {Name, Oid})
      define_function(name, {role, object, Text}, Boolean, implementation);
  }
}

}  // namespace

void register_privilege_functions() {
  define_inquiry("has_table_privilege", has_object_privilege<ObjectKind::Table>);
  define_inquiry("has_any_column_privilege", has_object_privilege<ObjectKind::Table>);
  define_inquiry("has_sequence_privilege", has_object_privilege<ObjectKind::Sequence>);
  define_inquiry("has_schema_privilege", has_object_privilege<ObjectKind::Schema>);
  define_inquiry("has_function_privilege", has_object_privilege<ObjectKind::Procedure>);
  define_inquiry("has_database_privilege", has_database_privilege);
  define_inquiry("pg_has_role", has_role);
}

}  // namespace tine::system
