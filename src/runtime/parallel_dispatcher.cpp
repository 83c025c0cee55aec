#include <sched.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>

#include "base/parallel.hpp"
#include "base/scope_exit.hpp"
#include "runtime/dispatcher.hpp"
#include "runtime/morsel_queue.hpp"

namespace tine::runtime {
namespace {

/// Generated code keeps batches and cursors on the stack, and functions recurse on it.
constexpr size_t kWorkerStackSize = 8 << 20;

uint32_t node_of_this_thread() {
  unsigned cpu = 0;
  unsigned node = 0;
  return getcpu(&cpu, &node) == 0 ? node : 0;
}

void run_workers(uint32_t workers, FunctionRef<void(size_t)> work) {
#if __has_feature(thread_sanitizer)
  // The sanitizer cannot see how TBB hands tasks over, and would take each for a race.
  run_in_parallel(workers, workers, work);
#else
  // Each calling thread has an arena of its own, and TBB shares its pool among arenas.
  tbb::task_group group;
  for (uint32_t worker = 1; worker < workers; ++worker) group.run([work, worker] { work(worker); });
  group.run_and_wait([&] { work(0); });
#endif
}

/// The caller always works on its own step, and the pool's threads join in as they become free,
/// so a short query never waits behind a long one.
class ParallelDispatcher final : public Dispatcher {
 public:
  explicit ParallelDispatcher(uint32_t workers)
      : workers_(workers),
        threads_(tbb::global_control::max_allowed_parallelism, workers),
        stacks_(tbb::global_control::thread_stack_size, kWorkerStackSize) {}

  uint32_t worker_count() const override { return workers_; }

  void run(const Morsels& morsels, Task task) override {
    const uint32_t workers = std::min(workers_, morsels.count);
    if (workers <= 1) return inline_dispatcher().run(morsels, task);

    MorselQueue queue(morsels);
    const auto work = [&](uint32_t worker) {
      const ScopeExit stop_the_others([&] { queue.close(); });
      const uint32_t node = node_of_this_thread();
      while (const auto morsel = queue.take(node)) {
        if (!task(worker, *morsel)) return;
      }
    };
    run_workers(workers, work);
  }

 private:
  uint32_t workers_;
  tbb::global_control threads_;
  tbb::global_control stacks_;
};

}  // namespace

std::unique_ptr<Dispatcher> make_parallel_dispatcher(uint32_t workers) {
  return std::make_unique<ParallelDispatcher>(std::max(workers, 1U));
}

}  // namespace tine::runtime
