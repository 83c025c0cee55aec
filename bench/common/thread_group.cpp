#include "bench/common/thread_group.hpp"

#include <pthread.h>

#include <utility>

namespace tine::bench {

void ThreadGroup::start(const char* name, std::function<void()> work) {
  threads_.emplace_back([this, name, work = std::move(work)] {
    pthread_setname_np(pthread_self(), name);
    try {
      work();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
      stopping_ = true;
    }
  });
}

void ThreadGroup::stop_and_join() {
  join();
  if (failure_) std::rethrow_exception(failure_);
}

void ThreadGroup::join() {
  stopping_ = true;
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

}  // namespace tine::bench
