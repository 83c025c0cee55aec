#include "runtime/worker.hpp"

#include "mvcc/scanner.hpp"

namespace tine::runtime {

void StateStack::unwind_to(const OperatorState* state) {
  while (top_ != state) {
    OperatorState* finished = std::exchange(top_, top_->below_);
    const Scratch::Mark mark = finished->mark_;
    finished->~OperatorState();
    memory_.rewind(mark);
  }
}

Worker::Worker() { spare_scanners.reserve(4); }

Worker::~Worker() { states.unwind_to(nullptr); }

std::unique_ptr<mvcc::Scanner> Worker::borrow_scanner() {
  if (spare_scanners.empty()) return std::make_unique<mvcc::Scanner>();
  std::unique_ptr<mvcc::Scanner> scanner = std::move(spare_scanners.back());
  spare_scanners.pop_back();
  return scanner;
}

void Worker::give_back(std::unique_ptr<mvcc::Scanner> scanner) noexcept {
  const bool has_room = spare_scanners.size() < spare_scanners.capacity();
  if (has_room) spare_scanners.push_back(std::move(scanner));
}

}  // namespace tine::runtime
