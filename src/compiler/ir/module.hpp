#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/constant_pool.hpp"
#include "runtime/program.hpp"

struct LLVMOpaqueContext;
struct LLVMOpaqueModule;

namespace tine::compiler::ir {

/// The functions of one program, in an LLVM context of their own, so that any thread may build or
/// compile them. Builders add to it.
class Module {
 public:
  struct Entry {
    std::string name;
    runtime::FunctionSlot* slot = nullptr;
    /// The functions that the runtime calls on its behalf, and whose time counts as its own.
    std::vector<const runtime::FunctionSlot*> helpers;
  };

  explicit Module(runtime::ConstantPool& pool);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;
  ~Module();

  runtime::ConstantPool& pool() const { return pool_; }
  std::span<const Entry> functions() const { return functions_; }
  /// Makes the name unique, and the slot.
  const Entry& add_function(std::string_view name);
  void add_helper(const runtime::FunctionSlot* function, const runtime::FunctionSlot* helper);
  size_t instruction_count(const Entry& function) const;

  std::string text() const;
  /// Throws an internal error if the IR is malformed.
  void verify() const;

  LLVMOpaqueContext* context() const { return context_; }
  LLVMOpaqueModule* handle() const { return handle_; }

 private:
  runtime::ConstantPool& pool_;
  LLVMOpaqueContext* context_;
  LLVMOpaqueModule* handle_;
  std::vector<Entry> functions_;
};

}  // namespace tine::compiler::ir
