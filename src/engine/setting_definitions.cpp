#include <algorithm>

#include "base/error.hpp"
#include "catalog/search_path.hpp"
#include "engine/setting_values.hpp"
#include "engine/settings.hpp"
#include "planner/planner.hpp"
#include "types/ascii.hpp"
#include "types/time_zone.hpp"

namespace tine::engine {
namespace {

constexpr std::string_view kIsolationNames[] = {"read committed", "repeatable read", "serializable",
                                                "read uncommitted"};
constexpr std::string_view kSiteNames[] = {"auto", "process", "snapshot"};
constexpr std::string_view kCompileNames[] = {"adaptive", "fast", "optimized"};

std::string set_text(Settings& /*settings*/, std::string_view value) { return std::string(value); }

template <auto Member>
std::string set_switch(Settings& settings, std::string_view value) {
  return std::string(switch_text(settings.*Member = parse_switch(value)));
}

/// For a switch that clients set, and that has nothing to act on here.
std::string accept_switch(Settings& /*settings*/, std::string_view value) {
  return std::string(switch_text(parse_switch(value)));
}

std::string accept_size(Settings& /*settings*/, std::string_view value) {
  constexpr std::string_view kUnits[] = {"", "b", "kb", "mb", "gb", "tb"};
  std::string_view unit = ascii::trim(value);
  if (ascii::take_while(unit, [](char c) { return ascii::is_digit(c) || c == '.'; }).empty())
    throw Error(sqlstate::kInvalidParameterValue, "not a size");
  parse_choice(ascii::trim(unit), kUnits);
  return std::string(value);
}

template <auto Member>
std::string set_duration(Settings& settings, std::string_view value) {
  return duration_text(settings.*Member = parse_duration(value));
}

template <auto Member, const auto& Names>
std::string set_choice(Settings& settings, std::string_view value) {
  const size_t choice = parse_choice(value, Names);
  settings.*Member = static_cast<std::remove_reference_t<decltype(settings.*Member)>>(choice);
  return std::string(Names[choice]);
}

/// For a setting of which Tine has one value only, under any of its spellings.
std::string require_value(std::string_view value, std::string_view canonical,
                          std::initializer_list<std::string_view> spellings) {
  for (const std::string& item : parse_list(value)) {
    if (std::ranges::find(spellings, item) == spellings.end())
      throw not_supported(fmt::format("a value other than \"{}\"", canonical));
  }
  return std::string(canonical);
}

std::string set_search_path(Settings& settings, std::string_view value) {
  catalog::SearchPath::parse(value, "");
  return settings.search_path = value;
}

std::string set_time_zone(Settings& settings, std::string_view value) {
  std::optional<std::string> zone = canonical_time_zone(value);
  if (!zone) throw Error(sqlstate::kInvalidParameterValue, "unknown time zone");
  return settings.time_zone = *zone;
}

std::string set_float_digits(Settings& settings, std::string_view value) {
  return std::to_string(settings.extra_float_digits = parse_bounded(value, -15, 3));
}

std::string set_isolation(Settings& settings, std::string_view value) {
  settings.default_isolation = parse_isolation(value);
  return ascii::lowered(value);
}

std::string set_synchronous_commit(Settings& settings, std::string_view value) {
  // With no replicas, the levels that wait for them wait for the local disk.
  std::string level = ascii::lowered(value);
  if (level != "local" && level != "remote_write" && level != "remote_apply")
    return set_switch<&Settings::synchronous_commit>(settings, value);
  settings.synchronous_commit = true;
  return level;
}

std::string set_message_level(Settings& settings, std::string_view value) {
  constexpr std::string_view kLevels[] = {"error",  "warning", "notice", "log",   "debug1",
                                          "debug2", "debug3",  "debug4", "debug5"};
  const size_t level = parse_choice(value, kLevels);
  settings.send_warnings = level >= 1;
  settings.send_notices = level >= 2;
  return std::string(kLevels[level]);
}

std::string set_client_encoding(Settings& /*settings*/, std::string_view value) {
  // SQL_ASCII asks for no conversion, which is what UTF-8 gets too.
  if (ascii::lowered(value) == "sql_ascii") return "SQL_ASCII";
  return require_value(value, "UTF8", {"utf8", "utf-8", "'utf-8'", "unicode"});
}

std::string set_disabled_passes(Settings& settings, std::string_view value) {
  std::vector<std::string_view> optional;
  for (const planner::PassName& pass : planner::pass_names()) {
    if (pass.optional) optional.push_back(pass.name);
  }
  settings.disabled_passes = parse_list(value);
  for (const std::string& name : settings.disabled_passes) parse_choice(name, optional);
  return std::string(value);
}

std::string set_default_layout(Settings& settings, std::string_view value) {
  constexpr std::string_view kLayouts[] = {"auto", "column", "row"};
  return settings.default_layout = kLayouts[parse_choice(value, kLayouts)];
}

constexpr SettingDefinition kDefinitions[] = {
    {"application_name", "", "A name for the client, of its own choosing.", set_text, true},
    {"bytea_output", "hex", "The text form of bytea.",
     [](Settings&, std::string_view value) { return require_value(value, "hex", {"hex"}); }},
    {"check_function_bodies", "on", "Accepted; procedures are always checked.", accept_switch},
    {"client_encoding", "UTF8", "The client's character set.", set_client_encoding, true},
    {"client_min_messages", "notice", "The least message that is sent.", set_message_level},
    {"DateStyle", "ISO, MDY", "The text form of dates.",
     [](Settings&, std::string_view value) {
       return require_value(value, "ISO, MDY", {"iso", "mdy", "us"});
     },
     true},
    {"default_table_access_method", "heap", "Accepted without effect.", set_text},
    {"default_tablespace", "", "Accepted without effect.", set_text},
    {"default_transaction_deferrable", "off", "Accepted; readers never fail.",
     set_switch<&Settings::default_deferrable>},
    {"default_transaction_isolation", "read committed", "The level of new transactions.",
     set_isolation},
    {"default_transaction_read_only", "off", "Whether new transactions are read-only.",
     set_switch<&Settings::default_read_only>, true},
    {"extra_float_digits", "1", "Above 0, floats are shown exactly.", set_float_digits},
    {"idle_in_transaction_session_timeout", "0", "Ends a connection that idles in a transaction.",
     set_duration<&Settings::idle_in_transaction_timeout>},
    {"in_hot_standby", "off", "Whether this is a replica.", nullptr, true},
    {"integer_datetimes", "on", "Times are integers in binary form.", nullptr, true},
    {"IntervalStyle", "postgres", "The text form of intervals.",
     [](Settings&, std::string_view value) {
       return require_value(value, "postgres", {"postgres"});
     },
     true},
    {"jit", "on", "Accepted; every statement is compiled.", accept_switch},
    {"lc_collate", "C.UTF-8", "The order of text, which is bytewise."},
    {"lc_ctype", "C.UTF-8", "The letter case of text."},
    {"lock_timeout", "0", "The longest wait for a lock.", set_duration<&Settings::lock_timeout>},
    {"max_identifier_length", "63", "The most bytes in a name."},
    {"max_index_keys", "32", "The most columns in an index."},
    {"row_security", "on", "Accepted; there are no row policies.", accept_switch},
    {"search_path", "\"$user\", public", "Where unqualified names are looked for.",
     set_search_path},
    {"server_encoding", "UTF8", "The database's character set.", nullptr, true},
    {"server_version", "15.0", "The PostgreSQL release whose SQL Tine speaks.", nullptr, true},
    {"server_version_num", "150000", "The same, as a number."},
    {"standard_conforming_strings", "on", "Backslashes in '...' are plain characters.",
     [](Settings&, std::string_view value) { return require_value(value, "on", {"on", "true"}); },
     true},
    {"statement_timeout", "0", "The longest that a statement may take.",
     set_duration<&Settings::statement_timeout>},
    {"synchronous_commit", "on", "Whether a commit waits for the disk.", set_synchronous_commit},
    {"TimeZone", "UTC", "The zone in which timestamptz is read and shown.", set_time_zone, true},
    {"tine.compile", "adaptive", "When generated code is optimised.",
     set_choice<&Settings::compile, kCompileNames>},
    {"tine.default_layout", "auto", "The layout of new tables that name none.", set_default_layout},
    {"tine.disabled_passes", "", "Optimiser passes to leave out.", set_disabled_passes},
    {"tine.execution", "auto", "Where read-only queries run.",
     set_choice<&Settings::execution, kSiteNames>},
    {"tine.max_staleness", "0", "How old a snapshot may be that lacks recent commits.",
     set_duration<&Settings::max_staleness>},
    {"tine.observer", "", "What tells hot data from cold."},
    {"tine.priority", "normal", "Whose queries get the cores first.",
     set_choice<&Settings::priority, runtime::kPriorityNames>},
    {"work_mem", "4MB", "Accepted; queries share the server's memory limit.", accept_size},
    {"xmloption", "content", "Accepted without effect.", set_text},
};

}  // namespace

std::span<const SettingDefinition> setting_definitions() { return kDefinitions; }

std::string_view to_string(mvcc::Isolation isolation) {
  return kIsolationNames[static_cast<size_t>(isolation)];
}

mvcc::Isolation parse_isolation(std::string_view text) {
  // READ UNCOMMITTED, the fourth, behaves as the first.
  return static_cast<mvcc::Isolation>(parse_choice(text, kIsolationNames) % 3);
}

}  // namespace tine::engine
