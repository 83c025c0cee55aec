#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <thread>

#include "engine/database.hpp"
#include "engine/session.hpp"

namespace tine::engine {

/// The first value of the result, as text.
inline std::string scalar(Session& session, std::string_view sql) {
  return session.query(sql).text(0, 0);
}

/// The SQLSTATE with which `sql` fails, or "ok".
inline std::string outcome(Session& session, std::string_view sql) {
  try {
    session.query(sql);
    return "ok";
  } catch (const Error& error) {
    return std::string(error.state.code());
  }
}

/// Whether `condition` comes to hold. The limit only keeps a failure from hanging.
template <class Condition>
bool eventually(Condition condition) {
  const auto limit = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > limit) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

}  // namespace tine::engine
