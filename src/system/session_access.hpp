#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "base/function_ref.hpp"
#include "execution/session_context.hpp"
#include "mvcc/advisory_locks.hpp"

namespace tine {
class SessionServices {};
}  // namespace tine

namespace tine::system {

class ExportedSnapshots;

struct SettingDescription {
  std::string_view name;
  std::string_view initial;
  std::string_view description;
  bool is_fixed = false;
};

/// What the system's views and functions see of a session, beyond what any statement does.
class SessionAccess : public execution::SessionContext, public SessionServices {
 public:
  /// For a function with Function::needs_session.
  static SessionAccess& of(const Environment& environment) {
    if (!environment.session) throw internal_error("a function needs the session, and has none");
    return static_cast<SessionAccess&>(*environment.session);
  }

  /// As SHOW and SET, which also know the transaction's own characteristics.
  virtual std::optional<std::string> find_setting(std::string_view name) const = 0;
  virtual std::string show(std::string_view name) const = 0;
  virtual void set(std::string_view name, std::optional<std::string_view> value,
                   execution::SettingScope scope) = 0;
  virtual void for_each_setting(FunctionRef<void(const SettingDescription&)> visit) const = 0;

  void forget_sequence_values() {
    sequence_values.clear();
    last_sequence = catalog::kNoObject;
  }

  mvcc::AdvisoryLocks& advisory_locks;
  ExportedSnapshots& exports;
  /// What nextval() last gave, by sequence, and which sequence that was last.
  std::map<catalog::ObjectId, int64_t> sequence_values;
  catalog::ObjectId last_sequence = catalog::kNoObject;

 protected:
  SessionAccess(const execution::Resources& resources, std::string user,
                execution::PreferenceHistory& preferences, bool acknowledges_later,
                mvcc::AdvisoryLocks& advisory_locks, ExportedSnapshots& exports)
      : SessionContext(resources, std::move(user), preferences, acknowledges_later),
        advisory_locks(advisory_locks),
        exports(exports) {
    environment.session = this;
  }
  ~SessionAccess() {
    transaction.rollback();
    advisory_locks.release_session_locks(transaction.rows);
  }
};

}  // namespace tine::system
