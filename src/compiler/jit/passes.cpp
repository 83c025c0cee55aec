#include "compiler/jit/passes.hpp"

#include <llvm-c/Error.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include <string>

#include "base/error.hpp"

namespace tine::compiler::jit {

void optimize(LLVMOpaqueModule* module, LLVMOpaqueTargetMachine* machine) {
  // Pipelines come fused and inlined, and their loops branch too much to vectorise. What is left
  // is to move locals into registers, fold flags into branches, and hoist invariants.
  constexpr const char* kPipeline =
      "function(simplifycfg,sroa,early-cse<memssa>,instcombine<no-verify-fixpoint>,"
      "jump-threading,simplifycfg,loop-mssa(loop-rotate,licm),early-cse<memssa>,dse,"
      "instcombine<no-verify-fixpoint>,adce,simplifycfg)";
  LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
  LLVMErrorRef failure = LLVMRunPasses(module, kPipeline, machine, options);
  LLVMDisposePassBuilderOptions(options);
  if (failure == nullptr) return;
  char* message = LLVMGetErrorMessage(failure);
  const std::string text = message;
  LLVMDisposeErrorMessage(message);
  throw internal_error(text);
}

}  // namespace tine::compiler::jit
