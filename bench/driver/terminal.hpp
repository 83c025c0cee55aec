#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/session.hpp"

namespace tine::bench::driver {

struct Outcome {
  size_t kind;               ///< Its place in the Mix.
  bool rolled_back = false;  ///< On purpose.
};

/// Draws one thread's transactions and runs them.
class Terminal {
 public:
  explicit Terminal(engine::Session& session) : session_(session) {}
  virtual ~Terminal() = default;

  /// `microseconds` have passed since the run began.
  virtual Outcome run_one(int64_t microseconds) = 0;

  /// Conflicts that the server did not retry itself.
  uint64_t retries() const { return retries_; }

 protected:
  /// Repeats the statement until it meets no conflict, each time with a new Handler.
  template <class Handler>
  Handler run_to_end(engine::PreparedStatement& statement, Row arguments) {
    while (true) {
      try {
        Handler handler;
        session_.execute(statement, arguments, handler);
        return handler;
      } catch (const Error& error) {
        if (error.state != sqlstate::kSerializationFailure &&
            error.state != sqlstate::kDeadlockDetected) {
          throw;
        }
        ++retries_;
      }
    }
  }

  engine::Session& session() const { return session_; }

 private:
  engine::Session& session_;
  uint64_t retries_ = 0;
};

}  // namespace tine::bench::driver
