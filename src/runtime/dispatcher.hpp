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

/// Counts the scanned morsels whose data lies on one NUMA node.
struct NodeMorsels {
  uint64_t all = 0;
  uint64_t local = 0;  ///< Those that a worker on that node ran.
};

/// Hands morsels to threads. It serves one statement at a time, and its steps do not nest.
class Dispatcher {
 public:
  /// Processes one morsel as the worker with this index. Returning false ends the step early.
  using Task = FunctionRef<bool(uint32_t worker, uint32_t morsel)>;

  virtual ~Dispatcher() = default;

  virtual uint32_t worker_count() const = 0;

  /// Returns when all morsels are done, and rethrows what a task threw. Within one call, no two
  /// threads use a worker index at the same time.
  virtual void run(const Morsels& morsels, Task task) = 0;

  /// Pauses the calling worker while its core is due to another query. The caller holds no lock.
  virtual void give_way() {}
  /// Runs `wait`, in which the calling worker waits for another, which may need its core.
  virtual void wait_without_core(FunctionRef<void()> wait) { wait(); }
};

/// Runs morsels in order on the calling thread.
Dispatcher& inline_dispatcher();

/// Hands morsels out in order to up to `workers` threads, the caller among them, which take no
/// turns with other statements.
std::unique_ptr<Dispatcher> make_parallel_dispatcher(uint32_t workers);

}  // namespace tine::runtime
