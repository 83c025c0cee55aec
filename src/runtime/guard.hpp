#pragma once

#include <cstdint>

#include "base/error.hpp"

// Generated code has no unwind tables, so no exception may cross it. What it calls parks its
// exception with the thread and returns a status; what called it throws that again.

namespace tine::runtime {

/// What every generated function returns. All but Ok unwind to the outermost one.
enum class Status : int64_t {
  Ok,
  Failed,      ///< This thread has a pending error.
  RolledBack,  ///< A procedure said `rollback`.
};

/// Makes the exception being handled this thread's pending error.
Status park_current_error() noexcept;

/// This thread's pending error, which stays pending. Only after a Failed status.
Error& pending_error() noexcept;

[[noreturn]] void throw_pending_error();

/// Runs `action` where generated code is the caller.
template <class Action>
[[gnu::always_inline]] inline Status guard(Action&& action) noexcept {
  try {
    action();
    return Status::Ok;
  } catch (...) {
    return park_current_error();
  }
}

/// Takes the status of generated code that this thread ran.
inline void throw_if_failed(Status status) {
  if (status == Status::Failed) [[unlikely]]
    throw_pending_error();
}

}  // namespace tine::runtime
