#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "compiler/compiler.hpp"
#include "compiler/ir/module.hpp"
#include "compiler/jit/jit.hpp"
#include "runtime/constant_pool.hpp"
#include "runtime/program.hpp"

namespace tine::compiler::jit {

/// A program in up to two tiers. It keeps its module until all of it is optimised.
class TieredProgram final : public runtime::Program,
                            public std::enable_shared_from_this<TieredProgram> {
 public:
  explicit TieredProgram(std::shared_ptr<Jit> jit);

  /// To generate code into, until finish().
  ir::Module& module() { return *module_; }
  /// Makes the program runnable.
  void finish(runtime::ProgramHandle handle, Tier tier, bool keep_ir);

  void request_optimization() override;
  void optimize_busy_functions() override;
  bool is_optimized() const override { return optimized_.load(std::memory_order_acquire); }
  const std::string& ir_text() const override { return ir_text_; }

 private:
  /// A function that still runs in the fast tier, and for which nothing has been asked.
  struct Candidate {
    ir::Module::Entry function;
    int64_t repaid_after = 0;  ///< In the nanoseconds of its slot.
  };

  void enqueue_where(FunctionRef<bool(const Candidate&)> is_due);
  void optimize(std::span<const ir::Module::Entry> functions);

  std::shared_ptr<Jit> jit_;
  runtime::ConstantPool pool_;
  // Once the program is runnable, these three are the background thread's.
  std::unique_ptr<ir::Module> module_;
  std::vector<runtime::CodeArena::Allocation> code_;
  size_t optimized_functions_ = 0;

  std::mutex mutex_;
  std::vector<Candidate> candidates_;
  std::atomic<bool> optimized_ = false;
  std::string ir_text_;
};

}  // namespace tine::compiler::jit
