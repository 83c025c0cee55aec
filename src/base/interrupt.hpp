#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

namespace tine {

/// A request from another thread, or from a signal handler, that a statement stop. Loops and
/// waits poll it; generated code reads it as a 32-bit word that is zero while all is well.
class alignas(uint32_t) Interrupt {
 public:
  enum class Reason : uint16_t { None, Canceled, StatementTimeout, Shutdown };

  void raise(Reason reason) { reason_.store(reason, std::memory_order_relaxed); }
  void clear() { raise(Reason::None); }
  Reason reason() const { return reason_.load(std::memory_order_relaxed); }
  bool raised() const { return reason() != Reason::None; }

  /// Throws the Error that belongs to the reason, if there is one.
  void check() const {
    if (raised()) [[unlikely]]
      fail();
  }

  /// A nudge does not stop the statement. It only makes the word non-zero, so that generated code
  /// calls the runtime, which may pause it.
  void set_nudged(bool nudged) { nudged_ = nudged; }
  bool nudged() const { return nudged_.load(std::memory_order_relaxed) != 0; }

 private:
  [[noreturn]] void fail() const;

  std::atomic<Reason> reason_{Reason::None};
  std::atomic<uint16_t> nudged_{0};
};

static_assert(sizeof(Interrupt) == sizeof(uint32_t));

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
