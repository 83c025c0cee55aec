#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>

#include "base/function_ref.hpp"

namespace tine::runtime {

/// The threads that work for one statement at a time: the leader, which makes the crew and is
/// worker 0, and helpers that start with it and sleep between steps.
class Crew {
 public:
  enum class Pinning : uint8_t {
    None,
    ToNodes,  ///< On a NUMA machine each worker stays on one node, the leader too.
  };

  /// Does not wait for the helpers to start. If the system refuses threads, fewer will do.
  Crew(uint32_t size, Pinning pinning);
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew();

  uint32_t size() const { return size_; }

  /// Calls `work` as worker 0, and as each other one below `workers` that arrives before that call
  /// returns. Waits for those, and rethrows the first failure.
  void run(uint32_t workers, FunctionRef<void(uint32_t worker)> work);

 private:
  struct Step;

  std::jthread start(uint32_t worker);
  void pin(uint32_t worker) const;
  void help(uint32_t worker);
  void attempt(Step& step, uint32_t worker) noexcept;

  const uint32_t size_;
  const Pinning pinning_;
  const uint32_t first_place_;

  std::mutex mutex_;
  std::condition_variable step_begun_;
  std::condition_variable helpers_left_;
  Step* open_step_ = nullptr;
  bool stopping_ = false;
  // Changed under the mutex, and atomic only for spinning on.
  std::atomic<uint64_t> steps_{0};
  std::atomic<uint32_t> helping_{0};
  std::jthread first_helper_;
};

}  // namespace tine::runtime
