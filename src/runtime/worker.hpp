#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <new>
#include <utility>
#include <vector>

#include "memory/scratch.hpp"

namespace tine::mvcc {
class Scanner;
}

namespace tine::runtime {

class Execution;
class Memo;

/// What an operator holds while it runs: a hash table, a buffer, a scan.
class OperatorState {
 public:
  OperatorState() = default;
  OperatorState(const OperatorState&) = delete;
  OperatorState& operator=(const OperatorState&) = delete;
  virtual ~OperatorState() = default;

 private:
  friend class StateStack;

  OperatorState* below_ = nullptr;
  Scratch::Mark mark_;
};

/// Owns operator states. Operators nest, so their states form a stack, and code that leaves
/// early, or fails, needs to know only where the top was.
class StateStack {
 public:
  StateStack() = default;
  StateStack(const StateStack&) = delete;
  StateStack& operator=(const StateStack&) = delete;
  ~StateStack() { unwind_to(nullptr); }

  template <class State, class... Args>
  State* push(Args&&... args) {
    static_assert(alignof(State) <= 16);
    const Scratch::Mark mark = memory_.mark();
    auto* state = new (memory_.allocate(sizeof(State))) State(std::forward<Args>(args)...);
    state->below_ = std::exchange(top_, state);
    state->mark_ = mark;
    return state;
  }

  OperatorState* top() const { return top_; }
  /// Destroys the states above `state`; all of them if it is null.
  void unwind_to(const OperatorState* state);
  /// Destroys `state` and those above it.
  void pop(const OperatorState* state) { unwind_to(state->below_); }

 private:
  OperatorState* top_ = nullptr;
  Scratch memory_;
};

/// One thread's share of an execution. Every generated function takes one.
struct alignas(64) Worker {
  static constexpr uint32_t kNoMorsel = UINT32_MAX;

  Worker();
  ~Worker();

  /// Ends the statement's use of it, whether that succeeded or not.
  void reset() {
    states.unwind_to(nullptr);
    scratch.reset();
    retained.reset();
    memos.clear();
  }

  /// Scanners hold large buffers, so they are kept from one statement to the next.
  std::unique_ptr<mvcc::Scanner> borrow_scanner();
  void give_back(std::unique_ptr<mvcc::Scanner> scanner) noexcept;

  Execution* execution = nullptr;
  uint32_t index = 0;
  /// The morsel of a parallel pipeline that it is running, for other workers to see.
  std::atomic<uint32_t> morsel = kNoMorsel;
  StateStack states;
  /// What expressions compute. The scans of a query take it back after each batch.
  Scratch scratch{Scratch::Pooled()};
  /// Copies of computed strings that operators have materialised; lasts as long as the statement.
  Scratch retained{Scratch::Pooled()};
  /// By the numbers of their places in the program; see Memo::open().
  std::vector<Memo*> memos;
  std::vector<std::unique_ptr<mvcc::Scanner>> spare_scanners;
};

}  // namespace tine::runtime
