#include "compiler/jit/tiered_program.hpp"

#include <exception>
#include <utility>

namespace tine::compiler::jit {

TieredProgram::TieredProgram(std::shared_ptr<Jit> jit)
    : jit_(std::move(jit)), pool_(jit_->arena()), module_(std::make_unique<ir::Module>(pool_)) {}

void TieredProgram::finish(runtime::ProgramHandle handle, Tier tier, bool keep_ir) {
  // A short statement gains microseconds a run from milliseconds of optimisation.
  constexpr uint32_t kRunsUntilHot = 200;
  handle_ = handle;
  if (keep_ir) ir_text_ = module_->text();
#ifndef NDEBUG
  module_->verify();
#endif
  if (tier == Tier::Optimized) return optimize();

  fast_code_ = jit_->install(*module_, /*optimizing=*/false);
  if (tier == Tier::Fast) return module_.reset();
  may_optimize_ = true;
  runs_until_hot_ = kRunsUntilHot;
}

void TieredProgram::request_optimization() {
  if (!may_optimize_.exchange(false)) return;
  jit_->enqueue([weak = weak_from_this()] {
    const std::shared_ptr<TieredProgram> program = weak.lock();
    if (!program) return;
    try {
      program->optimize();
    } catch (const std::exception&) {
      // Out of memory for code: the fast tier goes on serving.
      program->module_.reset();
    }
  });
}

void TieredProgram::optimize() {
  optimized_code_ = jit_->install(*module_, /*optimizing=*/true);
  module_.reset();
  optimized_.store(true, std::memory_order_release);
}

}  // namespace tine::compiler::jit
