#include "runtime/dispatcher.hpp"

#include <algorithm>

#include "runtime/parallel_dispatcher.hpp"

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

/// A crew with cores of its own.
class UnscheduledDispatcher final : public Dispatcher {
 public:
  explicit UnscheduledDispatcher(uint32_t workers) : crew_(workers, Crew::Pinning::None) {
    seat_.granted = workers;
  }

  uint32_t worker_count() const override { return crew_.size(); }

  void run(const Morsels& morsels, Task task) override {
    // Without their nodes, the morsels go out in order.
    ParallelDispatcher(crew_, seat_, never_).run({morsels.count}, task);
  }

 private:
  Seat seat_;
  Interrupt never_;
  Crew crew_;
};

}  // namespace

std::unique_ptr<Dispatcher> make_parallel_dispatcher(uint32_t workers) {
  return std::make_unique<UnscheduledDispatcher>(std::max(workers, 1U));
}

Dispatcher& inline_dispatcher() { return the_inline_dispatcher; }

}  // namespace tine::runtime
