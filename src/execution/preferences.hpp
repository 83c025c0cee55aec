#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "mvcc/read_view.hpp"
#include "runtime/schedule/priority.hpp"

namespace tine::execution {

enum class ExecutionSite : uint8_t { Auto, Process, Snapshot };
enum class CompileMode : uint8_t { Adaptive, Fast, Optimized };

/// The settings that running a statement depends on, in parsed form.
struct Preferences {
  std::string search_path;
  std::string time_zone;
  int extra_float_digits = 1;
  mvcc::Isolation default_isolation = mvcc::Isolation::ReadCommitted;
  bool default_read_only = false;
  bool default_deferrable = false;
  bool synchronous_commit = true;
  bool send_notices = true;
  bool send_warnings = true;
  std::chrono::milliseconds lock_timeout{0};
  std::chrono::milliseconds max_staleness{0};
  ExecutionSite execution = ExecutionSite::Auto;
  runtime::Priority priority = runtime::Priority::Normal;
  CompileMode compile = CompileMode::Adaptive;
  std::vector<std::string> disabled_passes;
  std::string default_layout;
};

enum class SettingScope : uint8_t { Session, Transaction };

/// A session's preferences over time: SET is undone with its transaction, and SET LOCAL ends with
/// it. Versions never change, so going back is a matter of keeping pointers.
class PreferenceHistory {
 public:
  using Version = std::shared_ptr<const Preferences>;

  struct Mark {
    Version current;
    Version lasting;
  };

  const Preferences* operator->() const { return current_.get(); }
  /// Another pointer whenever a value may have changed.
  const Version& version() const { return current_; }

  Mark mark() const { return {current_, lasting_}; }
  void rollback_to(const Mark& mark) {
    current_ = mark.current;
    lasting_ = mark.lasting;
  }
  void commit() {
    if (current_ != committed_ || lasting_ != committed_) current_ = committed_ = lasting_;
  }
  void rollback() {
    if (current_ != committed_ || lasting_ != committed_) current_ = lasting_ = committed_;
  }

 protected:
  explicit PreferenceHistory(const Version& first)
      : committed_(first), lasting_(first), current_(first) {}

  Version committed_;
  Version lasting_;  ///< What a commit keeps: `current_` without SET LOCAL.
  Version current_;
};

}  // namespace tine::execution
