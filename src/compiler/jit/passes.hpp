#pragma once

#include "compiler/ir/module.hpp"

struct LLVMOpaqueTargetMachine;

namespace tine::compiler::jit {

/// Runs the IR passes of the optimised tier.
void optimize(LLVMOpaqueModule* module, LLVMOpaqueTargetMachine* machine);

}  // namespace tine::compiler::jit
