#pragma once

#include <atomic>
#include <cstdint>

namespace tine {

/// Keeps a fork from catching a change half made. Threads change what a child can see only while
/// they hold a Pass, and never wait for a lock, a client or a disk while they do.
class ForkGate {
 public:
  /// One thread's state, on a cache line of its own.
  struct alignas(64) Visitor {
    std::atomic<uint64_t> crossings{0};  ///< Entries plus exits, and so odd while inside.
    uint32_t depth = 0;                  ///< Of nested passes.
    std::atomic<bool> taken{true};       ///< False once its thread has ended.
    Visitor* next = nullptr;
  };

  /// Being inside the gate. Passes nest, and the thread that closed the gate may take one.
  class [[nodiscard]] Pass {
   public:
    Pass() : visitor_(visitor()) {
      if (visitor_.depth++ > 0) return;
      // Write, then read, as close() does: so one of the two sees the other. See the README.
      visitor_.crossings.fetch_add(1);
      if (closed_.load()) [[unlikely]]
        wait_until_open(visitor_);
    }
    Pass(const Pass&) = delete;
    Pass& operator=(const Pass&) = delete;
    ~Pass() {
      if (--visitor_.depth > 0) return;
      visitor_.crossings.store(visitor_.crossings.load(std::memory_order_relaxed) + 1,
                               std::memory_order_release);
    }

   private:
    Visitor& visitor_;
  };

  /// Returns once no thread is inside. Closers take turns; the same thread must open() again.
  static void close();
  static void open();
  /// For in_child(): a child has no writers, so its gate stays open.
  static void open_for_good() { closed_.store(false); }

  /// Returns once every Pass held at the time of the call has ended. Call it from outside.
  static void synchronize();

 private:
  static Visitor& visitor() { return current_ ? *current_ : enrol(); }
  static Visitor& enrol();
  static void wait_until_open(Visitor& visitor);

  alignas(64) static inline std::atomic<bool> closed_{false};
  static inline thread_local Visitor* current_ = nullptr;
};

}  // namespace tine
