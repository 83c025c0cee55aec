#include "runtime/dispatcher.hpp"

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

}  // namespace

Dispatcher& inline_dispatcher() { return the_inline_dispatcher; }

}  // namespace tine::runtime
