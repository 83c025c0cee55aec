#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "execution/preferences.hpp"
#include "mvcc/read_view.hpp"

namespace tine::engine {

/// A session's settings: their text, and the parsed form of those that the engine acts on. A plain
/// value, so that a transaction restores them by keeping the old one.
struct Settings : execution::Preferences {
  /// Throws for an unknown name, a fixed setting or a bad value.
  void set(std::string_view name, std::string_view value);
  /// Null if there is no such setting.
  const std::string* find(std::string_view name) const;
  /// Throws 42704 if there is no such setting.
  const std::string& get(std::string_view name) const;

  std::chrono::milliseconds statement_timeout{0};
  std::chrono::milliseconds idle_in_transaction_timeout{0};
  std::map<std::string, std::string, std::less<>> texts;  ///< By lower-case name.
};

struct SettingDefinition {
  /// Checks `value`, stores its parsed form, and returns its canonical text.
  using Apply = std::string (*)(Settings&, std::string_view value);

  std::string_view name;
  std::string_view initial;
  std::string_view description;
  Apply apply = nullptr;  ///< Null if the setting is fixed.
  bool reported = false;  ///< Clients are told when it changes.
};

std::span<const SettingDefinition> setting_definitions();
/// Null for a name that Tine does not define.
const SettingDefinition* find_setting_definition(std::string_view name);
/// Every setting at its initial value.
Settings initial_settings();

std::string_view to_string(mvcc::Isolation isolation);
/// Throws 22023 for text that names no level.
mvcc::Isolation parse_isolation(std::string_view text);

}  // namespace tine::engine
