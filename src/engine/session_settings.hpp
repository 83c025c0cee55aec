#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "engine/settings.hpp"

namespace tine::engine {

/// A session's settings over time: SET is undone with its transaction, and SET LOCAL ends with it.
class SessionSettings {
 public:
  using Version = std::shared_ptr<const Settings>;
  enum class Scope : uint8_t { Session, Transaction };

  struct Mark {
    Version current;
    Version lasting;
  };

  SessionSettings();

  const Settings& operator*() const { return *current_; }
  const Settings* operator->() const { return current_.get(); }
  /// Another pointer whenever a value may have changed.
  const Version& version() const { return current_; }

  /// Without a value, goes back to the one that the session started with.
  void set(std::string_view name, std::optional<std::string_view> value, Scope scope);
  void reset_all();
  /// Outside a transaction: sets a value that RESET also returns to.
  void set_initial(std::string_view name, std::string_view value);

  /// Before any other change: gives a fixed setting its value in this database.
  void fix(std::string_view name, std::string_view value);

  Mark mark() const { return {current_, lasting_}; }
  void rollback_to(const Mark& mark);
  void commit() {
    if (current_ != committed_ || lasting_ != committed_) current_ = committed_ = lasting_;
  }
  void rollback() {
    if (current_ != committed_ || lasting_ != committed_) current_ = lasting_ = committed_;
  }

 private:
  Version initial_;
  Version committed_;
  Version lasting_;  ///< What a commit keeps: `current_` without SET LOCAL.
  Version current_;
};

}  // namespace tine::engine
