#include "server/thread_pool.hpp"

#include <cerrno>
#include <utility>

#include "base/error.hpp"

namespace tine::server {
namespace {

/// Room for the deepest statement allowed, whatever the process's stack limit is.
constexpr size_t kStackBytes = size_t{32} << 20;

}  // namespace

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (const pthread_t thread : threads_) pthread_join(thread, nullptr);
}

void ThreadPool::run(std::function<void()> job) {
  const std::lock_guard lock(mutex_);
  if (idle_ <= jobs_.size()) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    const auto start = [](void* pool) -> void* {
      static_cast<ThreadPool*>(pool)->work();
      return nullptr;
    };
    pthread_t thread;
    const int failure = pthread_create(&thread, &attributes, start, this);
    pthread_attr_destroy(&attributes);
    if (failure != 0) {
      errno = failure;
      throw system_error("start a thread for a connection");
    }
    threads_.push_back(thread);
    ++idle_;
  }
  jobs_.push_back(std::move(job));
  wake_.notify_one();
}

void ThreadPool::work() {
  pthread_setname_np(pthread_self(), "tine-session");
  std::unique_lock lock(mutex_);
  while (true) {
    wake_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
    if (jobs_.empty()) return;
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    --idle_;
    lock.unlock();
    std::exchange(job, nullptr)();
    lock.lock();
    ++idle_;
  }
}

}  // namespace tine::server
