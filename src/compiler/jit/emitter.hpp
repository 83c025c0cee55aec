#pragma once

#include <memory>
#include <string_view>

#include "compiler/ir/module.hpp"

namespace tine::compiler::jit {

/// Turns modules into object files, for one thread at a time. Setting up LLVM's target machine and
/// code generator takes longer than compiling a short statement, so both are kept.
class Emitter {
 public:
  explicit Emitter(bool optimizing);
  ~Emitter();

  /// An optimising emitter rewrites `module` first. The bytes last until the next call.
  std::string_view emit(ir::Module& module);

 private:
  struct Backend;
  std::unique_ptr<Backend> backend_;
};

}  // namespace tine::compiler::jit
