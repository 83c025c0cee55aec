#pragma once

#include "compiler/fast/code.hpp"

namespace llvm {
class Function;
}

namespace tine::compiler::fast {

/// Chooses instructions for a function that ir::Builder has made, and knows no other LLVM IR. It
/// turns locals into temporaries, and folds address arithmetic and comparisons into their users.
Code select_instructions(const llvm::Function& function);

}  // namespace tine::compiler::fast
