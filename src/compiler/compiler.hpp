#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "runtime/program.hpp"

namespace tine::algebra {
struct Statement;
}
namespace tine::catalog {
class Catalog;
}

namespace tine::compiler {

namespace jit {
class Jit;
}

enum class Tier : uint8_t {
  Adaptive,   ///< Fast first; optimised in the background once it is hot or asked for.
  Fast,       ///< Never optimised.
  Optimized,  ///< Optimised before compile() returns.
};

struct Options {
  bool parallel = false;  ///< Outline pipelines for the morsel dispatcher.
  Tier tier = Tier::Adaptive;
  bool count_rows = false;  ///< Per operator, into Execution::counters().
  bool keep_ir = false;
  /// The estimate for one run, in nanoseconds, if it has a loop over rows that is not parallel.
  double serial_cost = 0;
};

/// Turns physical plans and procedures into native code. Make it before the first fork: snapshot
/// processes inherit its code arena, and never use it otherwise. Programs may outlive it.
class Compiler {
 public:
  struct Settings {
    bool perf_map = false;  ///< Name generated functions in /tmp/perf-PID.map, for `perf report`.
  };

  Compiler();
  explicit Compiler(Settings settings);
  Compiler(const Compiler&) = delete;
  Compiler& operator=(const Compiler&) = delete;
  ~Compiler();

  /// Thread-safe. The program refers to the relations and indexes of `catalog`,
  /// which must be alive while it runs, and to nothing else of the statement.
  std::shared_ptr<runtime::Program> compile(const algebra::Statement& statement,
                                            const catalog::Catalog& catalog, Options options);

  /// Returns when no optimisation is queued or running.
  void wait_until_idle();
  /// Of the code arena.
  size_t bytes_in_use() const;
  uint64_t programs_compiled() const { return programs_compiled_; }

 private:
  std::shared_ptr<jit::Jit> jit_;
  std::atomic<uint64_t> programs_compiled_{0};
};

}  // namespace tine::compiler
