#include "compiler/ir/module.hpp"

#include <fmt/core.h>
#include <llvm-c/Analysis.h>
#include <llvm-c/Core.h>

#include <algorithm>
#include <cctype>

#include "base/error.hpp"

namespace tine::compiler::ir {
namespace {

std::string take_message(char* message) {
  std::string text = message ? message : "";
  LLVMDisposeMessage(message);
  return text;
}

}  // namespace

Module::Module(runtime::ConstantPool& pool)
    : pool_(pool),
      context_(LLVMContextCreate()),
      handle_(LLVMModuleCreateWithNameInContext("program", context_)) {}

Module::~Module() {
  LLVMDisposeModule(handle_);
  LLVMContextDispose(context_);
}

const Module::Entry& Module::add_function(std::string_view name) {
  // Users name procedures, and some names mean something to LLVM or to the linker.
  std::string plain(name);
  std::ranges::replace_if(plain, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return functions_.emplace_back(Entry{fmt::format("tine.{}.{}", plain, functions_.size()),
                                       pool_.make_array<runtime::FunctionSlot>(1).data()});
}

void Module::add_helper(const runtime::FunctionSlot* function,
                        const runtime::FunctionSlot* helper) {
  if (helper) std::ranges::find(functions_, function, &Entry::slot)->helpers.push_back(helper);
}

size_t Module::instruction_count(const Entry& function) const {
  size_t count = 0;
  for (LLVMBasicBlockRef block =
           LLVMGetFirstBasicBlock(LLVMGetNamedFunction(handle_, function.name.c_str()));
       block; block = LLVMGetNextBasicBlock(block)) {
    for (LLVMValueRef each = LLVMGetFirstInstruction(block); each;
         each = LLVMGetNextInstruction(each))
      ++count;
  }
  return count;
}

std::string Module::text() const { return take_message(LLVMPrintModuleToString(handle_)); }

void Module::verify() const {
  char* message = nullptr;
  const bool broken = LLVMVerifyModule(handle_, LLVMReturnStatusAction, &message) != 0;
  const std::string problems = take_message(message);
  if (broken) throw internal_error("generated code is malformed: " + problems).with_detail(text());
}

}  // namespace tine::compiler::ir
