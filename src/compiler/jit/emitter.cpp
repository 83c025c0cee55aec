#include "compiler/jit/emitter.hpp"

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Support/raw_ostream.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include <algorithm>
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

std::unique_ptr<llvm::TargetMachine> make_target_machine() {
  static std::once_flag initialized;
  std::call_once(initialized, [] {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
  });
  const std::string triple = llvm::sys::getProcessTriple();
  std::string problem;
  const llvm::Target* target = llvm::TargetRegistry::lookupTarget(triple, problem);
  if (target == nullptr) throw internal_error(problem);

  return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(
      triple, llvm::sys::getHostCPUName(), host_features(), {}, llvm::Reloc::PIC_,
      llvm::CodeModel::Small, llvm::CodeGenOptLevel::Less, /*JIT=*/true));
}

}  // namespace

struct Emitter::Backend {
  Backend() : machine(make_target_machine()), layout(machine->createDataLayout()) {
    llvm::MCContext* context = nullptr;
    if (machine->addPassesToEmitMC(passes, context, stream))
      throw internal_error("LLVM cannot generate code for this machine");
  }

  std::unique_ptr<llvm::TargetMachine> machine;
  llvm::DataLayout layout;
  llvm::SmallVector<char, 0> object;
  llvm::raw_svector_ostream stream{object};
  llvm::legacy::PassManager passes;
};

Emitter::Emitter() : backend_(std::make_unique<Backend>()) {}
Emitter::~Emitter() = default;

std::string_view Emitter::emit(const ir::Module& module,
                               std::span<const ir::Module::Entry> functions) {
  const auto is_wanted = [&](const llvm::GlobalValue* function) {
    return std::ranges::count(functions, std::string_view(function->getName()),
                              &ir::Module::Entry::name) > 0;
  };
  llvm::ValueToValueMapTy copies;
  const std::unique_ptr<llvm::Module> code =
      llvm::CloneModule(*llvm::unwrap(module.handle()), copies, is_wanted);
  code->setTargetTriple(backend_->machine->getTargetTriple().str());
  code->setDataLayout(backend_->layout);
  optimize(llvm::wrap(code.get()),
           reinterpret_cast<LLVMOpaqueTargetMachine*>(backend_->machine.get()));
  backend_->object.clear();
  backend_->passes.run(*code);
  return {backend_->object.data(), backend_->object.size()};
}

}  // namespace tine::compiler::jit
