#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "compiler/compiler.hpp"
#include "compiler/ir/module.hpp"
#include "compiler/jit/jit.hpp"
#include "runtime/constant_pool.hpp"
#include "runtime/program.hpp"

namespace tine::compiler::jit {

/// A program in up to two tiers. It keeps its module until the optimised one is built.
class TieredProgram final : public runtime::Program,
                            public std::enable_shared_from_this<TieredProgram> {
 public:
  explicit TieredProgram(std::shared_ptr<Jit> jit);

  /// To generate code into, until finish().
  ir::Module& module() { return *module_; }
  /// Makes the program runnable.
  void finish(runtime::ProgramHandle handle, Tier tier, bool keep_ir);

  void request_optimization() override;
  bool is_optimized() const override { return optimized_.load(std::memory_order_acquire); }
  const std::string& ir_text() const override { return ir_text_; }

 private:
  void optimize();

  std::shared_ptr<Jit> jit_;
  runtime::ConstantPool pool_;
  std::unique_ptr<ir::Module> module_;
  runtime::CodeArena::Allocation fast_code_;
  runtime::CodeArena::Allocation optimized_code_;
  std::atomic<bool> may_optimize_ = false;
  std::atomic<bool> optimized_ = false;
  std::string ir_text_;
};

}  // namespace tine::compiler::jit
