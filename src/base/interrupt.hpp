#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

namespace tine {

/// A request from another thread, or from a signal handler, that a statement stop. Loops and
/// waits poll it; generated code reads it as a 32-bit word that is zero while all is well.
class Interrupt {
 public:
  enum class Reason : uint32_t { None, Canceled, StatementTimeout, Shutdown };

  void raise(Reason reason) { reason_.store(reason, std::memory_order_relaxed); }
  void clear() { raise(Reason::None); }
  Reason reason() const { return reason_.load(std::memory_order_relaxed); }
  bool raised() const { return reason() != Reason::None; }

  /// Throws the Error that belongs to the reason, if there is one.
  void check() const {
    if (raised()) [[unlikely]]
      fail();
  }

 private:
  [[noreturn]] void fail() const;

  std::atomic<Reason> reason_{Reason::None};
};

/// Names the Interrupt of the statement that this thread works for, to code that is not handed it:
/// SQL functions and the predicates of scans.
class [[nodiscard]] InterruptScope {
 public:
  explicit InterruptScope(const Interrupt* interrupt)
      : outer_(std::exchange(current_, interrupt)) {}
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope() { current_ = outer_; }

  /// Null outside a statement.
  static const Interrupt* current() { return current_; }

 private:
  static inline constinit thread_local const Interrupt* current_ = nullptr;

  const Interrupt* outer_;
};

/// Throws if this thread's statement is to stop. It costs two loads, so inner loops may call it.
inline void poll_interrupt() {
  if (const Interrupt* interrupt = InterruptScope::current()) interrupt->check();
}

}  // namespace tine
