#include "runtime/guard.hpp"

#include <optional>
#include <utility>

namespace tine::runtime {
namespace {

thread_local std::optional<Error> parked_error;

}  // namespace

Status park_current_error() noexcept {
  parked_error = current_error();
  return Status::Failed;
}

Error& pending_error() noexcept { return *parked_error; }

void throw_pending_error() { throw *std::exchange(parked_error, std::nullopt); }

}  // namespace tine::runtime
