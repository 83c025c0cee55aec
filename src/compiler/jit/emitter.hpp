#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "compiler/ir/module.hpp"

namespace tine::compiler::jit {

/// Optimises functions and turns them into object files, for one thread at a time. Setting up
/// LLVM's target machine and code generator takes longer than compiling a short function, so both
/// are kept.
class Emitter {
 public:
  Emitter();
  ~Emitter();

  /// Leaves `module` as it is. The bytes last until the next call.
  std::string_view emit(const ir::Module& module, std::span<const ir::Module::Entry> functions);

 private:
  struct Backend;
  std::unique_ptr<Backend> backend_;
};

}  // namespace tine::compiler::jit
