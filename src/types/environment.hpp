#pragma once

#include <cstdint>

namespace tine {

/// The engine's side of functions that ask about the session or the catalog.
class SessionServices;

/// What a function may know beyond its arguments. It is copied as bytes to snapshot processes.
struct Environment {
  int64_t transaction_time = 0;  ///< As timestamptz.
  int64_t statement_time = 0;
  char time_zone[64] = "UTC";
  int8_t extra_float_digits = 1;
  SessionServices* session = nullptr;  ///< Null in a snapshot process.
};

}  // namespace tine
