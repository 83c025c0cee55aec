#include "compiler/jit/linker.hpp"

#include <llvm/ExecutionEngine/JITLink/JITLinkMemoryManager.h>
#include <llvm/ExecutionEngine/Orc/Core.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#include <llvm/Support/MemoryBuffer.h>
#include <strings.h>

#include <cstring>
#include <exception>
#include <memory>
#include <string>
#include <utility>

#include "base/error.hpp"

namespace tine::compiler::jit {
namespace {

namespace jitlink = llvm::jitlink;
namespace orc = llvm::orc;

/// Lays an object out in one block of the arena: JITLink writes through one mapping, and resolves
/// addresses for the other. The block outlives the ORC session, so there is nothing to deallocate.
class ArenaMemoryManager final : public jitlink::JITLinkMemoryManager {
 public:
  ArenaMemoryManager(runtime::CodeArena& arena, runtime::CodeArena::Allocation& block)
      : arena_(arena), block_(block) {}

  void allocate(const jitlink::JITLinkDylib*, jitlink::LinkGraph& graph,
                OnAllocatedFunction done) override {
    jitlink::BasicLayout layout(graph);
    size_t size = 0;
    for (const auto& [group, segment] : layout.segments()) size += padded_size(segment);
    try {
      block_ = arena_.allocate(size);
    } catch (...) {
      failure = std::current_exception();
      return done(llvm::createStringError("no memory for code"));
    }
    std::memset(block_.writable(), 0, size);
    size_t offset = 0;
    for (auto& [group, segment] : layout.segments()) {
      segment.WorkingMem = block_.writable() + offset;
      segment.Addr = orc::ExecutorAddr::fromPtr(block_.executable() + offset);
      offset += padded_size(segment);
    }
    if (llvm::Error error = layout.apply()) return done(std::move(error));
    done(std::make_unique<InPlace>(block_.executable()));
  }

  void deallocate(std::vector<FinalizedAlloc> allocations, OnDeallocatedFunction done) override {
    for (FinalizedAlloc& allocation : allocations) allocation.release();
    done(llvm::Error::success());
  }

  std::exception_ptr failure;  ///< LLVM is built without exceptions, so it waits here.

 private:
  struct InPlace final : InFlightAlloc {
    explicit InPlace(const char* address) : address(orc::ExecutorAddr::fromPtr(address)) {}
    void abandon(OnAbandonedFunction done) override { done(llvm::Error::success()); }
    void finalize(OnFinalizedFunction done) override { done(FinalizedAlloc(address)); }

    orc::ExecutorAddr address;
  };

  static size_t padded_size(const jitlink::BasicLayout::Segment& segment) {
    return llvm::alignTo(segment.ContentSize + segment.ZeroFillSize,
                         runtime::CodeArena::kAlignment);
  }

  runtime::CodeArena& arena_;
  runtime::CodeArena::Allocation& block_;
};

/// Generated code calls the runtime by address. Only LLVM itself adds calls by name.
orc::SymbolMap library_symbols(orc::ExecutionSession& session) {
  const auto symbol = [](auto* function) {
    return orc::ExecutorSymbolDef(orc::ExecutorAddr::fromPtr(function),
                                  llvm::JITSymbolFlags::Exported | llvm::JITSymbolFlags::Callable);
  };
  return {{session.intern("memcpy"), symbol(&::memcpy)},
          {session.intern("memmove"), symbol(&::memmove)},
          {session.intern("memset"), symbol(&::memset)}};
}

llvm::Error link_in_session(orc::ExecutionSession& session, orc::ObjectLinkingLayer& layer,
                            std::string_view object, std::span<const ir::Module::Entry> functions,
                            std::vector<void*>& addresses) {
  orc::JITDylib& library = session.createBareJITDylib("program");
  if (llvm::Error error = library.define(orc::absoluteSymbols(library_symbols(session))))
    return error;
  auto buffer = llvm::MemoryBuffer::getMemBuffer(object, "", /*RequiresNullTerminator=*/false);
  if (llvm::Error error = layer.add(library, std::move(buffer))) return error;

  orc::SymbolLookupSet wanted;
  for (const auto& function : functions) wanted.add(session.intern(function.name));
  auto found = session.lookup(orc::makeJITDylibSearchOrder(&library), std::move(wanted));
  if (!found) return found.takeError();
  for (const auto& function : functions)
    addresses.push_back((*found)[session.intern(function.name)].getAddress().toPtr<void*>());
  return llvm::Error::success();
}

}  // namespace

LinkedCode link(runtime::CodeArena& arena, std::string_view object,
                std::span<const ir::Module::Entry> functions) {
  LinkedCode code;
  ArenaMemoryManager memory(arena, code.memory);
  std::string problems;
  const auto note = [&](llvm::Error error) {
    if (error) problems += llvm::toString(std::move(error)) + "; ";
  };

  orc::ExecutionSession session(std::make_unique<orc::UnsupportedExecutorProcessControl>());
  session.setErrorReporter(note);
  orc::ObjectLinkingLayer layer(session, memory);
  note(link_in_session(session, layer, object, functions, code.addresses));
  note(session.endSession());

  if (memory.failure) std::rethrow_exception(memory.failure);
  if (!problems.empty()) throw internal_error("could not link generated code: " + problems);
  return code;
}

}  // namespace tine::compiler::jit
