#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace tine::index {

/// Keeps the nodes that this thread may be reading from being reused.
///
/// Every tree operation takes one itself. Only a thread's outermost guard costs a memory fence, so
/// hold one around a statement to pay it once. No node is held between operations, so each inner
/// guard moves the thread on to the current epoch, and a long statement pins no garbage.
class EpochGuard {
 public:
  EpochGuard() {
    Local& local = local_;
    if (!local.announced) [[unlikely]]
      enrol();
    const uint64_t epoch = current_.load(std::memory_order_acquire);
    if (local.depth++ == 0) {
      local.announced->exchange(epoch);
    } else {
      local.announced->store(epoch, std::memory_order_release);
    }
  }
  EpochGuard(const EpochGuard&) = delete;
  EpochGuard& operator=(const EpochGuard&) = delete;
  ~EpochGuard() {
    if (--local_.depth == 0) local_.announced->store(kIdle, std::memory_order_release);
  }

  /// Gives unlinked memory back to the node pool once no thread can be reading it.
  void retire(void* memory, size_t size) const noexcept;

 private:
  class Participant;
  struct Local {
    std::atomic<uint64_t>* announced;
    uint32_t depth;
  };
  static constexpr uint64_t kIdle = ~uint64_t{0};

  static Participant& enrol();

  alignas(64) static inline std::atomic<uint64_t> current_{0};
  static inline constinit thread_local Local local_{};
};

}  // namespace tine::index
