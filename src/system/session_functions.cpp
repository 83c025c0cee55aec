#include <algorithm>
#include <chrono>
#include <thread>

#include "base/error.hpp"
#include "base/version.hpp"
#include "system/functions.hpp"
#include "types/array.hpp"

namespace tine::system {
namespace {

Datum version_text(const Call& call) {
  return text_result(call, fmt::format("PostgreSQL {} (Tine {}) on x86_64-pc-linux-gnu, 64-bit",
                                       session_of(call).show("server_version"), version()));
}

/// A session goes on under the name that it logged in with if its role is dropped.
Datum role_name(const Call& call, catalog::ObjectId id) {
  const SessionAccess& session = session_of(call);
  const catalog::Object* role = session.catalog().find(id);
  return text_result(call, role ? role->name : session.user);
}

Datum first_schema(const Call& call) {
  const SessionAccess& session = session_of(call);
  const catalog::Schema* schema = session.catalog().current_schema(session.search_path());
  return schema ? text_result(call, schema->name) : Datum::null();
}

Datum searched_schemas(const Call& call) {
  const SessionAccess& session = session_of(call);
  std::vector<std::string> names = session.search_path().schemas;
  for (const char* implicit : {"pg_catalog", "pg_temp"}) {
    if (call[0].integer != 0 && std::ranges::count(names, implicit) == 0)
      names.insert(names.begin(), implicit);
  }
  ArrayBuilder array(TypeId::Name);
  for (const std::string& name : names) {
    if (const catalog::Schema* schema = session.catalog().find_schema(name, session.search_path()))
      array.add(Datum::of_string(schema->name));
  }
  return array.finish(call.scratch);
}

Datum temporary_schema_id(const Call& call) {
  const SessionAccess& session = session_of(call);
  const catalog::Schema* schema = session.catalog().find_schema("pg_temp", session.search_path());
  return Datum::of_int(schema ? schema->id : 0);
}

Datum is_other_temporary_schema(const Call& call) {
  const catalog::Object* schema = object_at(call, 0);
  return Datum::of_bool(schema && schema->temporary &&
                        schema->id != temporary_schema_id(call).integer);
}

Datum read_setting(const Call& call) {
  const SessionAccess& session = session_of(call);
  const std::string_view name = call[0].string.view();
  const bool missing_ok = call.arguments.size() == 2 && call[1].integer != 0;
  if (missing_ok && !session.find_setting(name)) return Datum::null();
  return text_result(call, session.show(name));
}

Datum change_setting(const Call& call) {
  if (call[0].is_null) throw Error(sqlstate::kNullValueNotAllowed, "SET requires parameter name");
  SessionAccess& session = session_of(call);
  const bool local = !call[2].is_null && call[2].integer != 0;
  session.set(call[0].string.view(),
              call[1].is_null ? std::nullopt : std::optional(call[1].string.view()),
              local ? execution::SettingScope::Transaction : execution::SettingScope::Session);
  return text_result(call, session.show(call[0].string.view()));
}

Datum sleep_seconds(const Call& call) {
  using Seconds = std::chrono::duration<double>;
  constexpr Seconds kPollInterval{0.005};
  const auto start = std::chrono::steady_clock::now();
  for (;;) {
    session_of(call).interrupt.check();
    const Seconds left =
        Seconds(call[0].double_precision) - (std::chrono::steady_clock::now() - start);
    if (!(left.count() > 0)) return Datum::of_int(0);
    session_of(call).transaction.rows.wait_parked(
        [&] { std::this_thread::sleep_for(std::min(left, kPollInterval)); });
  }
}

}  // namespace

void register_session_functions() {
  using enum TypeId;
  define_function("version", {}, Text, version_text);
  define_function("current_user", {}, Name,
                  [](const Call& call) { return role_name(call, session_of(call).current_role); });
  define_function("session_user", {}, Name,
                  [](const Call& call) { return role_name(call, session_of(call).role); });
  define_function("current_database", {}, Name,
                  [](const Call&) { return Datum::of_string(catalog::kDatabaseName); });
  define_function("current_schema", {}, Name, first_schema);
  define_function("current_schemas", {Boolean}, Type::array_of(Name), searched_schemas);
  define_function("pg_my_temp_schema", {}, Oid, temporary_schema_id);
  define_function("pg_is_other_temp_schema", {Oid}, Boolean, is_other_temporary_schema);
  define_function("pg_backend_pid", {}, Integer,
                  [](const Call& call) { return Datum::of_int(session_of(call).id); });
  define_function("pg_is_in_recovery", {}, Boolean,
                  [](const Call&) { return Datum::of_bool(false); });
  define_function("pg_client_encoding", {}, Name,
                  [](const Call&) { return Datum::of_string("UTF8"); });
  define_function("pg_encoding_to_char", {Integer}, Name, [](const Call& call) {
    constexpr int64_t kUtf8 = 6;
    return Datum::of_string(call[0].integer == kUtf8 ? "UTF8" : "");
  });
  define_function("current_setting", {Text}, Text, read_setting);
  define_function("current_setting", {Text, Boolean}, Text, read_setting);
  register_function({.name = "set_config",
                     .implementation = change_setting,
                     .volatility = Volatility::Volatile,
                     .strict = false,
                     .needs_session = true},
                    {{Text, Text, Boolean}, Text});
  define_function("pg_sleep", {Double}, Void, sleep_seconds, Volatility::Volatile);
}

}  // namespace tine::system
