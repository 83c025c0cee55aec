#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/options.hpp"
#include "engine/session_settings.hpp"
#include "system/session_access.hpp"

namespace tine::engine {

struct Services;
class Cursor;
class PreparedStatement;

/// A base of its own, since the settings must be there before the transaction that undoes them.
struct SettingsOwner {
  SessionSettings settings;
};

/// All that a session remembers between statements. The folders above see only its bases.
class SessionState final : public SettingsOwner, public system::SessionAccess {
 public:
  SessionState(Services& services, const SessionOptions& options);
  ~SessionState();

  std::optional<std::string> find_setting(std::string_view name) const override;
  std::string show(std::string_view name) const override;
  void set(std::string_view name, std::optional<std::string_view> value,
           execution::SettingScope scope) override;
  void for_each_setting(FunctionRef<void(const system::SettingDescription&)> visit) const override;

  Services& services;
  std::map<std::string, std::shared_ptr<PreparedStatement>, std::less<>> prepared;
  std::map<std::string, std::shared_ptr<Cursor>, std::less<>> cursors;
  SessionSettings::Version reported;  ///< What the client has been told of.

 private:
  void finish_temporary_tables() override;
};

}  // namespace tine::engine
