#include "runtime/dispatcher.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "base/scope_exit.hpp"
#include "runtime/morsel_queue.hpp"

namespace tine::runtime {
namespace {

class InlineDispatcher final : public Dispatcher {
 public:
  uint32_t worker_count() const override { return 1; }

  void run(const Morsels& morsels, Task task) override {
    for (uint32_t morsel = 0; morsel < morsels.count; ++morsel) {
      if (!task(0, morsel)) return;
    }
  }
};

constinit InlineDispatcher the_inline_dispatcher;

class ThreadDispatcher final : public Dispatcher {
 public:
  explicit ThreadDispatcher(uint32_t workers) : workers_(workers) {}

  uint32_t worker_count() const override { return workers_; }

  void run(const Morsels& morsels, Task task) override {
    const uint32_t workers = std::min(workers_, morsels.count);
    MorselQueue queue({morsels.count});
    run_in_parallel(workers, workers, [&](size_t worker) {
      const ScopeExit stop_the_others([&] { queue.close(); });
      while (const auto morsel = queue.take(0)) {
        if (!task(worker, *morsel)) return;
      }
    });
  }

 private:
  uint32_t workers_;
};

}  // namespace

std::unique_ptr<Dispatcher> make_thread_dispatcher(uint32_t workers) {
  return std::make_unique<ThreadDispatcher>(std::max(workers, 1U));
}

Dispatcher& inline_dispatcher() { return the_inline_dispatcher; }

}  // namespace tine::runtime
