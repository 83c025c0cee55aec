#include "compiler/jit/tiered_program.hpp"

#include <algorithm>
#include <exception>
#include <utility>

namespace tine::compiler::jit {
namespace {

/// A short statement gains microseconds a run from milliseconds of optimisation.
constexpr uint32_t kRunsUntilHot = 200;

/// LLVM takes about 2 ms, and 15 µs for each instruction, from a core that the query could use. Its
/// code saves a tenth to a third of a pipeline's time.
int64_t time_that_repays_optimizing(size_t instructions) {
  constexpr int64_t kInverseSaving = 10;
  return kInverseSaving * (2'000'000 + 15'000 * static_cast<int64_t>(instructions));
}

}  // namespace

TieredProgram::TieredProgram(std::shared_ptr<Jit> jit)
    : jit_(std::move(jit)), pool_(jit_->arena()), module_(std::make_unique<ir::Module>(pool_)) {}

void TieredProgram::finish(runtime::ProgramHandle handle, Tier tier, bool keep_ir) {
  handle_ = handle;
  if (keep_ir) ir_text_ = module_->text();
#ifndef NDEBUG
  module_->verify();
#endif
  if (tier == Tier::Optimized) return optimize(module_->functions());
  code_.push_back(jit_->install_fast(*module_));
  if (tier == Tier::Fast) return module_.reset();
  for (const ir::Module::Entry& function : module_->functions()) {
    const size_t size = handle.parallel ? module_->instruction_count(function) : 0;
    candidates_.push_back({function, time_that_repays_optimizing(size)});
  }
  runs_until_hot_ = kRunsUntilHot;
}

void TieredProgram::request_optimization() {
  enqueue_where([](const Candidate&) { return true; });
}

void TieredProgram::optimize_busy_functions() {
  // A statement that has come back will likely run several more times.
  const int64_t expected_runs =
      runs_until_hot_.load(std::memory_order_relaxed) + 1 < kRunsUntilHot ? 8 : 1;
  enqueue_where([&](const Candidate& candidate) {
    return expected_runs * candidate.function.slot->nanoseconds.load(std::memory_order_relaxed) >=
           candidate.repaid_after;
  });
}

void TieredProgram::enqueue_where(FunctionRef<bool(const Candidate&)> is_due) {
  const std::lock_guard lock(mutex_);
  std::vector<const runtime::FunctionSlot*> wanted;
  for (const Candidate& candidate : candidates_) {
    if (!is_due(candidate)) continue;
    wanted.push_back(candidate.function.slot);
    wanted.insert(wanted.end(), candidate.function.helpers.begin(),
                  candidate.function.helpers.end());
  }
  if (wanted.empty()) return;
  std::vector<ir::Module::Entry> functions;
  std::erase_if(candidates_, [&](const Candidate& candidate) {
    if (std::ranges::count(wanted, candidate.function.slot) == 0) return false;
    functions.push_back(candidate.function);
    return true;
  });
  jit_->enqueue([weak = weak_from_this(), functions = std::move(functions)] {
    const std::shared_ptr<TieredProgram> program = weak.lock();
    if (!program || !program->module_) return;
    try {
      program->optimize(functions);
    } catch (const std::exception&) {
      // Out of memory for code: the fast tier goes on serving.
      program->module_.reset();
    }
  });
}

void TieredProgram::optimize(std::span<const ir::Module::Entry> functions) {
  // Nothing may fail once the slots point to the code.
  code_.reserve(code_.size() + 1);
  code_.push_back(jit_->install_optimized(*module_, functions));
  optimized_functions_ += functions.size();
  if (optimized_functions_ < module_->functions().size()) return;
  module_.reset();
  optimized_.store(true, std::memory_order_release);
}

}  // namespace tine::compiler::jit
