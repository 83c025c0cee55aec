#pragma once

#include "base/error.hpp"

namespace tine {

/// The error that `action` throws, or one with SQLSTATE 00000.
template <class Action>
Error error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  return {sqlstate::kSuccessfulCompletion, "no error"};
}

}  // namespace tine
