#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <thread>
#include <vector>

namespace tine::bench {

/// Threads that work until they are told to stop, or until one of them throws.
class ThreadGroup {
 public:
  ThreadGroup() = default;
  ThreadGroup(const ThreadGroup&) = delete;
  ThreadGroup& operator=(const ThreadGroup&) = delete;
  ~ThreadGroup() { join(); }

  /// `name` shows in profiles.
  void start(const char* name, std::function<void()> work);
  /// Throws what the first thread to fail threw.
  void stop_and_join();

  bool stopping() const { return stopping_.load(std::memory_order_relaxed); }
  bool failed() const { return failed_.load(); }

 private:
  void join();

  alignas(64) std::atomic<bool> stopping_{false};
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
  std::vector<std::thread> threads_;
};

}  // namespace tine::bench
