#include "runtime/parallel_dispatcher.hpp"

#include <algorithm>

#include "base/scope_exit.hpp"
#include "memory/numa.hpp"
#include "runtime/morsel_queue.hpp"

namespace tine::runtime {

ParallelDispatcher::ParallelDispatcher(Crew& crew, Seat& seat, Interrupt& interrupt)
    : crew_(crew), seat_(seat), gate_(seat, interrupt) {
  seat_.want(1);
  gate_.resume();
}

void ParallelDispatcher::run(const Morsels& morsels, Task task) {
  const uint32_t workers = std::min(crew_.size(), morsels.count);
  if (workers <= 1) return run_alone(morsels, task);

  MorselQueue queue(morsels);
  seat_.want(workers);
  // The leader competes for a core like its helpers, and has none while it waits for them.
  wait_without_core([&] {
    const ScopeExit go_on_alone([&] { seat_.want(1); });
    crew_.run(workers, [&](uint32_t worker) { work(worker, queue, task); });
  });
}

void ParallelDispatcher::wait_without_core(FunctionRef<void()> wait) {
  gate_.leave();
  const ScopeExit resume([&] { gate_.resume(); });
  wait();
}

void ParallelDispatcher::run_alone(const Morsels& morsels, Task task) {
  inline_dispatcher().run(morsels, [&](uint32_t worker, uint32_t morsel) {
    gate_.give_way();
    return task(worker, morsel);
  });
}

void ParallelDispatcher::work(uint32_t worker, MorselQueue& queue, Task task) {
  while (gate_.enter_unless([&] { return queue.is_empty(); })) {
    const ScopeExit leave([&] { gate_.leave(); });
    // This comes before leaving, which wakes those who wait for a core to find the queue empty.
    ScopeExit stop_the_others([&] { queue.close(); });
    const uint32_t node = current_numa_node();
    do {
      const std::optional<uint32_t> morsel = queue.take(node);
      if (!morsel || !task(worker, *morsel)) return;
    } while (!gate_.wants_a_core_back());
    stop_the_others.dismiss();
  }
}

}  // namespace tine::runtime
