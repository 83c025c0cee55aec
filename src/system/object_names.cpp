// The text forms of regclass, regproc and regnamespace.

#include <string>

#include "base/error.hpp"
#include "catalog/identifier.hpp"
#include "catalog/spelling.hpp"
#include "system/describe.hpp"
#include "system/functions.hpp"
#include "types/text_form.hpp"

namespace tine::system {
namespace {

std::string name_of_object(int64_t id, const Environment& environment) {
  if (environment.session == nullptr) return std::to_string(id);
  const SessionAccess& session = SessionAccess::of(environment);
  const catalog::Object* object = session.catalog().find(static_cast<catalog::ObjectId>(id));
  return object ? visible_sql(session.catalog(), session.search_path(), *object)
                : std::to_string(id);
}

std::string name_of_function(int64_t id, const Environment& environment) {
  const auto number = static_cast<size_t>(id - kFirstFunction);
  return number < built_in_functions().size() ? built_in_functions()[number]
                                              : name_of_object(id, environment);
}

int64_t id_of_relation(std::string_view name, const Environment& environment) {
  const SessionAccess& session = SessionAccess::of(environment);
  return session.catalog().relation(catalog::parse_qualified_name(name), session.search_path()).id;
}

int64_t id_of_schema(std::string_view name, const Environment& environment) {
  return SessionAccess::of(environment)
      .catalog()
      .schema(catalog::parse_qualified_name(name).name)
      .id;
}

int64_t id_of_function(std::string_view text, const Environment& environment) {
  const catalog::QualifiedName name = catalog::parse_qualified_name(text);
  if (name.schema.empty() || name.schema == "pg_catalog") {
    if (const catalog::ObjectId id = built_in_function_id(name.name)) return id;
  }
  const SessionAccess& session = SessionAccess::of(environment);
  return session.catalog().procedure(name, session.search_path()).id;
}

Datum id_or_null(const Call& call) {
  try {
    return parse_text(call.result, call[0].string.view(), call.scratch, call.environment);
  } catch (const Error&) {
    return Datum::null();
  }
}

}  // namespace

void register_object_names() {
  register_object_naming(TypeId::RegClass, {id_of_relation, name_of_object});
  register_object_naming(TypeId::RegNamespace, {id_of_schema, name_of_object});
  register_object_naming(TypeId::RegProc, {id_of_function, name_of_function});
  define_function("to_regclass", {TypeId::Text}, TypeId::RegClass, id_or_null);
  define_function("to_regnamespace", {TypeId::Text}, TypeId::RegNamespace, id_or_null);
  define_function("to_regproc", {TypeId::Text}, TypeId::RegProc, id_or_null);
  define_function("to_regtype", {TypeId::Text}, TypeId::RegType, id_or_null);
}

}  // namespace tine::system
