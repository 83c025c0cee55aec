#pragma once

#include <memory>

#include "base/function_ref.hpp"
#include "compiler/compiler.hpp"
#include "compiler/ir/builder.hpp"
#include "compiler/jit/jit.hpp"
#include "compiler/jit/tiered_program.hpp"

namespace tine::compiler {

/// A program of one function of two pointers, written by `write`.
inline std::shared_ptr<runtime::Program> generate(const std::shared_ptr<jit::Jit>& jit, Tier tier,
                                                  FunctionRef<void(ir::Builder&)> write) {
  auto program = std::make_shared<jit::TieredProgram>(jit);
  runtime::ProgramHandle handle;
  {
    ir::Builder b(program->module(), "test", {ir::Kind::Ptr, ir::Kind::Ptr});
    handle.entry = b.slot();
    write(b);
  }
  program->finish(handle, tier, /*keep_ir=*/true);
  return program;
}

}  // namespace tine::compiler
