#include "runtime/worker.hpp"

namespace tine::runtime {

void StateStack::unwind_to(const OperatorState* state) {
  while (top_ != state) {
    OperatorState* finished = std::exchange(top_, top_->below_);
    const Scratch::Mark mark = finished->mark_;
    finished->~OperatorState();
    memory_.rewind(mark);
  }
}

}  // namespace tine::runtime
