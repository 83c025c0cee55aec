#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <string>

#include "runtime/guard.hpp"

namespace tine::runtime {

class Execution;

/// The current address of a generated function. It lies in the code arena, and changes when the
/// optimised tier is ready; the old code stays valid as long as the program.
struct FunctionSlot {
  /// Runs whichever tier is current. `Args` must be the function's parameters.
  // UBSan would look for a signature in front of the function, where the arena may not be mapped.
  template <class... Args>
  [[clang::no_sanitize("function")]] Status call(Args... args) const {
    return reinterpret_cast<Status (*)(Args...)>(address.load(std::memory_order_acquire))(args...);
  }

  void add_time(std::chrono::nanoseconds time) const {
    nanoseconds.fetch_add(time.count(), std::memory_order_relaxed);
  }

  std::atomic<void*> address = nullptr;
  /// How long it has run in parallel programs, in all processes and on all workers together.
  mutable std::atomic<int64_t> nanoseconds = 0;
};

/// Names a program in every process: send it to a snapshot as bytes, and keep the Program alive
/// until that has answered.
struct ProgramHandle {
  const FunctionSlot* entry = nullptr;  ///< Takes the Worker and, if a procedure, the Arguments.
  uint32_t counters = 0;                ///< Operators whose rows it counts.
  bool parallel = false;
};

/// A compiled statement or procedure. Its code is freed with it.
class Program {
 public:
  Program() = default;
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  virtual ~Program() = default;

  ProgramHandle handle() const { return handle_; }

  /// Counts one run; a program that runs often gets optimised.
  void note_run() {
    const uint32_t left = runs_until_hot_.load(std::memory_order_relaxed);
    if (left == 0) return;
    runs_until_hot_.store(left - 1, std::memory_order_relaxed);
    if (left == 1) request_optimization();
  }

  /// Has the optimised tier built in the background and swapped in, for running executions too,
  /// in whichever process. Returns at once, and does nothing unless the program is adaptive and
  /// this is the first request.
  virtual void request_optimization() = 0;
  /// The same for those functions alone that have run long enough to repay it. Call it now and then
  /// while a parallel program runs, and afterwards.
  virtual void optimize_busy_functions() = 0;
  virtual bool is_optimized() const = 0;
  /// The LLVM IR, if the compiler was asked to keep it.
  virtual const std::string& ir_text() const = 0;

 protected:
  ProgramHandle handle_;
  std::atomic<uint32_t> runs_until_hot_ = 0;  ///< Races lose counts, never the last one.
};

}  // namespace tine::runtime
