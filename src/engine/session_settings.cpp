#include "engine/session_settings.hpp"
#include "types/ascii.hpp"

namespace tine::engine {
namespace {

SessionSettings::Version with_value(const SessionSettings::Version& settings, std::string_view name,
                                    std::string_view value) {
  auto changed = std::make_shared<Settings>(SessionSettings::of(settings));
  changed->set(name, value);
  return changed;
}

}  // namespace

SessionSettings::SessionSettings()
    : PreferenceHistory(std::make_shared<const Settings>(initial_settings())), initial_(current_) {}

void SessionSettings::set(std::string_view name, std::optional<std::string_view> value,
                          execution::SettingScope scope) {
  if (!value) {
    const std::string* initial = of(initial_).find(name);
    value = initial ? std::string_view(*initial) : std::string_view();
  }
  Version changed = with_value(current_, name, *value);
  if (name.find('.') != std::string_view::npos) custom_names_.insert(ascii::lowered(name));
  if (scope == execution::SettingScope::Session)
    lasting_ = lasting_ == current_ ? changed : with_value(lasting_, name, *value);
  current_ = std::move(changed);
}

void SessionSettings::reset_all() { current_ = lasting_ = initial_; }

void SessionSettings::set_initial(std::string_view name, std::string_view value) {
  initial_ = with_value(initial_, name, value);
  current_ = lasting_ = committed_ = with_value(committed_, name, value);
}

void SessionSettings::fix(std::string_view name, std::string_view value) {
  auto fixed = std::make_shared<Settings>(of(initial_));
  fixed->texts[std::string(name)] = value;
  current_ = lasting_ = committed_ = initial_ = std::move(fixed);
}

}  // namespace tine::engine
