#pragma once

#include "compiler/ir/module.hpp"
#include "compiler/jit/linker.hpp"
#include "runtime/code_arena.hpp"

namespace tine::compiler::fast {

/// Compiles all functions of a module into the arena, and leaves the module as it is. Thread-safe.
jit::LinkedCode assemble(runtime::CodeArena& arena, const ir::Module& module);

}  // namespace tine::compiler::fast
