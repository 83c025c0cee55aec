#pragma once

#include <atomic>
#include <cstdint>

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

}  // namespace tine
