#include "ddl/storage_options.hpp"

#include <algorithm>
#include <cfloat>
#include <climits>
#include <span>

#include "base/error.hpp"
#include "catalog/layout.hpp"
#include "types/ascii.hpp"
#include "types/text_form.hpp"

namespace tine::ddl {
namespace {

struct Hint {
  std::string_view name;
  TypeId type = TypeId::Boolean;
  double least = 0;
  double most = INT_MAX;
};

constexpr Hint kRelationHints[] = {
    {"autovacuum_analyze_scale_factor", TypeId::Double, 0, 100},
    {"autovacuum_analyze_threshold", TypeId::Double},
    {"autovacuum_enabled"},
    {"autovacuum_freeze_max_age", TypeId::Double, 100'000, 2e9},
    {"autovacuum_freeze_min_age", TypeId::Double, 0, 1e9},
    {"autovacuum_freeze_table_age", TypeId::Double, 0, 2e9},
    {"autovacuum_multixact_freeze_max_age", TypeId::Double, 10'000, 2e9},
    {"autovacuum_multixact_freeze_min_age", TypeId::Double, 0, 1e9},
    {"autovacuum_multixact_freeze_table_age", TypeId::Double, 0, 2e9},
    {"autovacuum_vacuum_cost_delay", TypeId::Double, 0, 100},
    {"autovacuum_vacuum_cost_limit", TypeId::Double, 1, 10'000},
    {"autovacuum_vacuum_insert_scale_factor", TypeId::Double, 0, 100},
    {"autovacuum_vacuum_insert_threshold", TypeId::Double, -1},
    {"autovacuum_vacuum_scale_factor", TypeId::Double, 0, 100},
    {"autovacuum_vacuum_threshold", TypeId::Double},
    {"deduplicate_items"},
    {"fillfactor", TypeId::Double, 10, 100},
    {"log_autovacuum_min_duration", TypeId::Double, -1},
    {"parallel_workers", TypeId::Double, 0, 1024},
    {"toast_tuple_target", TypeId::Double, 128, 8160},
    {"user_catalog_table"},
    {"vacuum_index_cleanup"},
    {"vacuum_truncate"},
};

constexpr Hint kColumnHints[] = {{"n_distinct", TypeId::Double, -1, DBL_MAX},
                                 {"n_distinct_inherited", TypeId::Double, -1, DBL_MAX}};

std::string value_of(const pg::DefElem& option) {
  return pg::is_set(option.arg) ? pg::option_text(option) : "true";
}

bool suits(const Hint& hint, const std::string& text) {
  if (hint.name == "vacuum_index_cleanup" && ascii::equal_ignoring_case(text, "auto")) return true;
  try {
    Scratch scratch;
    const Datum value = parse_text(hint.type, text, scratch, Environment());
    return hint.type == TypeId::Boolean ||
           (value.double_precision >= hint.least && value.double_precision <= hint.most);
  } catch (const Error&) {
    return false;
  }
}

void check_hint(const pg::DefElem& option, std::span<const Hint> known) {
  const auto hint = std::ranges::find(known, option.defname, &Hint::name);
  if (hint == known.end())
    throw Error(sqlstate::kInvalidParameterValue, "unrecognized parameter \"{}\"", option.defname);
  const std::string value = value_of(option);
  if (suits(*hint, value)) return;
  throw Error(sqlstate::kInvalidParameterValue, "invalid value for option \"{}\": {}", hint->name,
              value)
      .with_detail(hint->type == TypeId::Boolean
                       ? "It takes a Boolean."
                       : fmt::format("It takes a number from {} to {}.", hint->least, hint->most));
}

/// `other_namespace` is the one prefix that a name may have.
void check_names(pg::List list, std::string_view other_namespace) {
  for (size_t i = 0; i < list.size(); ++i) {
    const pg::DefElem& option = *list[i]->def_elem;
    const std::string_view prefix = option.defnamespace;
    if (!prefix.empty() && prefix != other_namespace) {
      throw Error(sqlstate::kInvalidParameterValue, "unrecognized parameter namespace \"{}\"",
                  prefix);
    }
    const auto is_same = [&](const pg::Node* other) {
      return other->def_elem->defnamespace == prefix &&
             other->def_elem->defname == std::string_view(option.defname);
    };
    if (std::ranges::any_of(list.first(i), is_same)) {
      throw Error(sqlstate::kInvalidParameterValue, "parameter \"{}\" specified more than once",
                  option.defname);
    }
  }
}

void check_word(const pg::Node& word, std::string_view what,
                std::initializer_list<std::string_view> known) {
  if (std::ranges::count(known, ascii::lowered(pg::string(word))) == 0)
    throw Error(sqlstate::kInvalidParameterValue, "invalid {} \"{}\"", what, pg::string(word));
}

}  // namespace

void apply_storage_options(std::vector<catalog::TableOption>& options, pg::List list, bool reset) {
  if (!reset) check_names(list, "toast");
  for (const pg::Node* item : list) {
    const pg::DefElem& option = *item->def_elem;
    const std::string name = option.defname;
    if (reset && pg::is_set(option.arg))
      throw Error(sqlstate::kSyntaxError, "RESET must not include values for parameters");
    if (name == "oids" && (reset || !pg::option_boolean(option))) continue;
    if (!reset && name != catalog::kLayoutOption) check_hint(option, kRelationHints);
    if (option.defnamespace[0] != '\0') continue;
    std::erase_if(options, [&](const catalog::TableOption& old) { return old.name == name; });
    if (!reset) options.push_back({name, value_of(option)});
  }
}

void check_column_hint(const pg::AlterTableCmd& command) {
  switch (command.subtype) {
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetStatistics:
      if (command.def->integer->ival >= -1) return;
      throw Error(sqlstate::kInvalidParameterValue, "statistics target {} is too low",
                  command.def->integer->ival);
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetStorage:
      return check_word(*command.def, "storage type", {"plain", "external", "extended", "main"});
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetCompression:
      return check_word(*command.def, "compression method", {"default", "pglz", "lz4"});
    case PG_QUERY__ALTER_TABLE_TYPE__AT_SetOptions:
      check_names(pg::items(*command.def), "");
      for (const pg::Node* item : pg::items(*command.def))
        check_hint(*item->def_elem, kColumnHints);
      return;
    default: return;
  }
}

}  // namespace tine::ddl
