#include "runtime/pipeline.hpp"

#include "base/scope_exit.hpp"
#include "runtime/execution.hpp"

namespace tine::runtime {
namespace {

/// While the leader waits for all workers, the time is not that of the program's entry function.
class AwayFromEntry {
 public:
  AwayFromEntry(Execution& execution, bool is_leader)
      : execution_(is_leader ? &execution : nullptr) {
    if (execution_) execution_->time_in_parallel -= now();
  }
  AwayFromEntry(const AwayFromEntry&) = delete;
  AwayFromEntry& operator=(const AwayFromEntry&) = delete;
  ~AwayFromEntry() {
    if (execution_) execution_->time_in_parallel += now();
  }

 private:
  static std::chrono::nanoseconds now() {
    return std::chrono::steady_clock::now().time_since_epoch();
  }

  Execution* execution_;
};

}  // namespace

Team::Team(Worker& leader, bool shared)
    : leader_(&leader), size_(shared ? leader.execution->worker_count() : 1) {}

void Team::for_each(size_t count, FunctionRef<void(uint32_t)> task) const {
  const AwayFromEntry away(*leader_->execution, size_ > 1);
  Dispatcher& dispatcher =
      size_ == 1 ? inline_dispatcher() : *leader_->execution->context.dispatcher;
  dispatcher.run({static_cast<uint32_t>(count)}, [&](uint32_t, uint32_t index) {
    const InterruptScope interruptible(leader_->execution->context.interrupt);
    poll_interrupt();
    task(index);
    return true;
  });
}

void run_pipeline(Worker& leader, const FunctionSlot& function, const MorselSource& source,
                  const void* captures) {
  Execution& execution = *leader.execution;
  const AwayFromEntry away(execution, true);
  const Morsels morsels = source.morsels();
  execution.context.dispatcher->run(morsels, [&](uint32_t index, uint32_t morsel) {
    const InterruptScope interruptible(execution.context.interrupt);
    Worker& worker = execution.worker(index);
    worker.morsel = morsel;
    const ScopeExit done([&] { worker.morsel = Worker::kNoMorsel; });
    ScopeExit failure([&] { execution.note_failure(); });
    poll_interrupt();
    if (!morsels.nodes.empty()) execution.count_morsel(morsels.nodes[morsel]);
    const auto start = std::chrono::steady_clock::now();
    throw_if_failed(function.call(&worker, captures, int64_t{morsel}));
    function.add_time(std::chrono::steady_clock::now() - start);
    failure.dismiss();
    return true;
  });
}

void check_interrupt(const Worker& worker) {
  const Context& context = worker.execution->context;
  if (!context.interrupt) return;
  if (context.interrupt->nudged()) context.dispatcher->give_way();
  context.interrupt->check();
}

}  // namespace tine::runtime
