#include "execution/session_context.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <atomic>

#include "execution/executor.hpp"

namespace tine::execution {
namespace {

std::atomic<uint32_t> last_session_id{0};

}  // namespace

SessionContext::SessionContext(const Resources& resources, std::string user,
                               PreferenceHistory& preferences, bool acknowledges_later)
    : resources(resources),
      id(++last_session_id),
      user(std::move(user)),
      role(resources.catalogs.latest()->role(this->user).id),
      preferences(preferences),
      transaction(this->resources, preferences, interrupt, id, acknowledges_later),
      executor(std::make_unique<Executor>(*this)) {
  derive_from_preferences();
}

SessionContext::~SessionContext() = default;

void SessionContext::set_temporary_schema(std::string name) {
  search_path_.temporary_schema = std::move(name);
  transaction.has_temporary_tables = true;
  derive_from_preferences();
}

void SessionContext::derive_from_preferences() {
  applied_ = preferences.version();
  search_path_.schemas = catalog::SearchPath::parse(preferences->search_path, user).schemas;
  const size_t length =
      preferences->time_zone.copy(environment.time_zone, sizeof environment.time_zone - 1);
  environment.time_zone[length] = '\0';
  environment.extra_float_digits = static_cast<int8_t>(preferences->extra_float_digits);
  transaction.rows.set_lock_timeout(preferences->lock_timeout.count());

  std::string context =
      fmt::format("{}\n{}\n{}\n{}\n{}{}{}\n{}\n", role, preferences->search_path,
                  search_path_.temporary_schema, preferences->time_zone,
                  static_cast<int>(preferences->execution), static_cast<int>(preferences->compile),
                  preferences->extra_float_digits, fmt::join(preferences->disabled_passes, ","));
  if (context == plan_context_) return;
  plan_context_ = std::move(context);
  ++plan_context_version_;
}

}  // namespace tine::execution
