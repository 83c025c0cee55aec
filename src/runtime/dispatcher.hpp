#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "base/function_ref.hpp"

namespace tine::runtime {

/// The units of work of one parallel step, numbered from 0.
struct Morsels {
  uint32_t count = 0;
  /// The NUMA node that holds each morsel's data; empty if it does not matter.
  std::span<const uint16_t> nodes;
};

/// Hands morsels to threads. Any number of queries may use one dispatcher at the same time.
class Dispatcher {
 public:
  /// Processes one morsel as the worker with this index. Returning false ends the step early.
  using Task = FunctionRef<bool(uint32_t worker, uint32_t morsel)>;

  virtual ~Dispatcher() = default;

  virtual uint32_t worker_count() const = 0;

  /// Returns when all morsels are done, and rethrows what a task threw. Within one call, no two
  /// threads use a worker index at the same time.
  virtual void run(const Morsels& morsels, Task task) = 0;
};

/// Runs morsels in order on the calling thread.
Dispatcher& inline_dispatcher();

/// Hands morsels out in order to up to `workers` plain threads, the caller among them. It starts
/// them anew for each step, so a process that is going to fork may use it.
std::unique_ptr<Dispatcher> make_thread_dispatcher(uint32_t workers);

/// Runs morsels on up to `workers` threads of oneTBB, the caller among them. A child of a process
/// that has used TBB runs serially, so call this only in a process that will not fork.
std::unique_ptr<Dispatcher> make_parallel_dispatcher(uint32_t workers);

}  // namespace tine::runtime
