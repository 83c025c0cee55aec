#include "engine/settings.hpp"

#include "base/error.hpp"
#include "engine/setting_values.hpp"
#include "types/ascii.hpp"

namespace tine::engine {
namespace {

Error unknown_setting(std::string_view name) {
  return {sqlstate::kUndefinedObject, "unrecognized configuration parameter \"{}\"", name};
}

/// Applications may keep their own values under any qualified name that is not Tine's.
bool is_custom_setting(std::string_view lower_name) {
  return lower_name.find('.') != std::string_view::npos && !lower_name.starts_with("tine.");
}

/// Each part between the dots must be a name that needs no quotes.
void check_custom_name(std::string_view name) {
  const auto continues_name = [](char c) {
    return ascii::is_alnum(c) || c == '_' || c == '$' || (c & 0x80) != 0;
  };
  std::string_view rest = name;
  while (!ascii::take(rest, '$') && ascii::take_while(rest, ascii::is_digit).empty() &&
         !ascii::take_while(rest, continues_name).empty()) {
    if (rest.empty()) return;
    if (!ascii::take(rest, '.')) break;
  }
  throw Error(sqlstate::kInvalidName, "invalid configuration parameter name \"{}\"", name);
}

}  // namespace

void Settings::set(std::string_view name, std::string_view value) {
  const std::string key = ascii::lowered(name);
  const SettingDefinition* definition = find_setting_definition(name);
  if (!definition) {
    if (!is_custom_setting(key)) throw unknown_setting(name);
    check_custom_name(name);
    texts[key] = value;
    return;
  }
  if (!definition->apply)
    throw Error(sqlstate::kCannotChangeParameter, "parameter \"{}\" cannot be changed", name);
  try {
    texts[key] = definition->apply(*this, value);
  } catch (Error& error) {
    if (error.state == sqlstate::kFeatureNotSupported) error.detail = error.message;
    error.message =
        fmt::format("invalid value for parameter \"{}\": \"{}\"", definition->name, value);
    throw;
  }
}

const std::string* Settings::find(std::string_view name) const {
  const auto found = texts.find(ascii::lowered(name));
  return found == texts.end() ? nullptr : &found->second;
}

const std::string& Settings::get(std::string_view name) const {
  const std::string* value = find(name);
  if (!value) throw unknown_setting(name);
  return *value;
}

const SettingDefinition* find_setting_definition(std::string_view name) {
  const std::string key = ascii::lowered(name);
  for (const SettingDefinition& definition : setting_definitions()) {
    if (definition.name.size() == key.size() && ascii::lowered(definition.name) == key)
      return &definition;
  }
  return nullptr;
}

Settings initial_settings() {
  Settings settings;
  for (const SettingDefinition& definition : setting_definitions()) {
    settings.texts[ascii::lowered(definition.name)] =
        definition.apply ? definition.apply(settings, definition.initial) : definition.initial;
  }
  return settings;
}

}  // namespace tine::engine
