#include "compiler/jit/emitter.hpp"

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Support/raw_ostream.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>

#include <mutex>
#include <string>

#include "base/error.hpp"
#include "compiler/jit/passes.hpp"

namespace tine::compiler::jit {
namespace {

std::string host_features() {
  llvm::SubtargetFeatures features;
  for (const auto& feature : llvm::sys::getHostCPUFeatures())
    features.AddFeature(feature.first(), feature.second);
  return features.getString();
}

std::unique_ptr<llvm::TargetMachine> make_target_machine(bool optimizing) {
  static std::once_flag initialized;
  std::call_once(initialized, [] {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
  });
  const std::string triple = llvm::sys::getProcessTriple();
  std::string problem;
  const llvm::Target* target = llvm::TargetRegistry::lookupTarget(triple, problem);
  if (target == nullptr) throw internal_error(problem);

  // FastISel knows few of the newer instructions, and gives up on a block that could use them.
  const std::string cpu = optimizing ? llvm::sys::getHostCPUName().str() : "x86-64-v2";
  llvm::TargetOptions options;
  options.EnableFastISel = !optimizing;
  return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(
      triple, cpu, optimizing ? host_features() : "", options, llvm::Reloc::PIC_,
      llvm::CodeModel::Small,
      optimizing ? llvm::CodeGenOptLevel::Less : llvm::CodeGenOptLevel::None, /*JIT=*/true));
}

}  // namespace

struct Emitter::Backend {
  explicit Backend(bool optimizing)
      : optimizing(optimizing),
        machine(make_target_machine(optimizing)),
        layout(machine->createDataLayout()) {
    llvm::MCContext* context = nullptr;
    if (machine->addPassesToEmitMC(passes, context, stream))
      throw internal_error("LLVM cannot generate code for this machine");
  }

  bool optimizing;
  std::unique_ptr<llvm::TargetMachine> machine;
  llvm::DataLayout layout;
  llvm::SmallVector<char, 0> object;
  llvm::raw_svector_ostream stream{object};
  llvm::legacy::PassManager passes;
};

Emitter::Emitter(bool optimizing) : backend_(std::make_unique<Backend>(optimizing)) {}
Emitter::~Emitter() = default;

std::string_view Emitter::emit(ir::Module& module) {
  llvm::Module& code = *llvm::unwrap(module.handle());
  code.setTargetTriple(backend_->machine->getTargetTriple().str());
  code.setDataLayout(backend_->layout);
  if (backend_->optimizing)
    optimize(module, reinterpret_cast<LLVMOpaqueTargetMachine*>(backend_->machine.get()));
  backend_->object.clear();
  backend_->passes.run(code);
  return {backend_->object.data(), backend_->object.size()};
}

}  // namespace tine::compiler::jit
