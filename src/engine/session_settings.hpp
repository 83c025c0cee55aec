#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "engine/settings.hpp"
#include "execution/preferences.hpp"

namespace tine::engine {

/// A session's settings: a history in which every version is a Settings.
class SessionSettings : public execution::PreferenceHistory {
 public:
  SessionSettings();

  static const Settings& of(const Version& version) {
    return static_cast<const Settings&>(*version);
  }
  const Settings* operator->() const { return &of(current_); }

  /// Without a value, goes back to the one that the session started with.
  void set(std::string_view name, std::optional<std::string_view> value,
           execution::SettingScope scope);
  void reset_all();
  /// An application's own setting stays known, as empty, when a rollback or a reset removes it.
  bool has_been_set(std::string_view lower_name) const {
    return custom_names_.contains(lower_name);
  }
  /// Outside a transaction: sets a value that RESET also returns to.
  void set_initial(std::string_view name, std::string_view value);
  /// Before any other change: gives a fixed setting its value in this database.
  void fix(std::string_view name, std::string_view value);

 private:
  Version initial_;
  std::set<std::string, std::less<>> custom_names_;
};

}  // namespace tine::engine
