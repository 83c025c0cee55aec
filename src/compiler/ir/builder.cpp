#include "compiler/ir/builder.hpp"

#include <llvm-c/Core.h>

#include <algorithm>

#include "base/error.hpp"
#include "base/scope_exit.hpp"

// The function itself, constants, memory and calls. Blocks are in control_flow.cpp.

namespace tine::compiler::ir {
namespace {

void add_attribute(LLVMValueRef function, std::string_view name) {
  LLVMContextRef context = LLVMGetTypeContext(LLVMTypeOf(function));
  const unsigned kind = LLVMGetEnumAttributeKindForName(name.data(), name.size());
  LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                          LLVMCreateEnumAttribute(context, kind, 0));
}

void add_attribute(LLVMValueRef function, const char* name, const char* value) {
  LLVMAddTargetDependentFunctionAttr(function, name, value);
}

Value as_argument(Value value) {
  switch (value.kind()) {
    case Kind::Ptr: return value;
    case Kind::F32: return value.bits_as(Kind::I32).to(Kind::I64);
    case Kind::F64: return value.bits_as(Kind::I64);
    default: return value.to(Kind::I64);
  }
}

Value from_result(Value word, Kind kind) {
  switch (kind) {
    case Kind::F32: return word.to(Kind::I32).bits_as(kind);
    case Kind::F64: return word.bits_as(kind);
    default: return word.to(kind);
  }
}

/// Points `cursor` at the end of a block that has ended already.
void insert_before_terminator(LLVMBuilderRef cursor, LLVMBasicBlockRef block) {
  LLVMPositionBuilderBefore(cursor, LLVMGetBasicBlockTerminator(block));
}

}  // namespace

Builder::Builder(Module& module, std::string_view name, std::initializer_list<Kind> parameters)
    : module_(module), parameters_(parameters) {
  LLVMContextRef context = module.context();
  types_ = {LLVMInt1TypeInContext(context),   LLVMInt8TypeInContext(context),
            LLVMInt16TypeInContext(context),  LLVMInt32TypeInContext(context),
            LLVMInt64TypeInContext(context),  LLVMFloatTypeInContext(context),
            LLVMDoubleTypeInContext(context), LLVMPointerTypeInContext(context, 0)};
  std::vector<LLVMTypeRef> types;
  types.reserve(parameters.size());
  for (const Kind kind : parameters) types.push_back(type_of(kind));

  const Module::Entry& entry = module.add_function(name);
  slot_ = entry.slot;
  function_ = LLVMAddFunction(module.handle(), entry.name.c_str(),
                              LLVMFunctionType(type_of(Kind::I64), types.data(), types.size(), 0));
  add_attribute(function_, "nounwind");
  add_attribute(function_, "frame-pointer", "all");
  add_attribute(function_, "probe-stack", "inline-asm");

  cursor_ = LLVMCreateBuilderInContext(context);
  current_ = block("entry");
  state(current_).reachable = state(current_).entered = true;
  LLVMAppendExistingBasicBlock(function_, state(current_).handle);
  LLVMPositionBuilderAtEnd(cursor_, state(current_).handle);
  placeholder();
}

Builder::~Builder() {
  if (!state(current_).ended) leave(runtime::Status::Ok);
  for (const BlockState& each : blocks_) {
    if (!each.entered) LLVMAppendExistingBasicBlock(function_, each.handle);
    if (each.ended) continue;
    LLVMPositionBuilderAtEnd(cursor_, each.handle);
    LLVMBuildUnreachable(cursor_);
  }
  for (const Label each : cold_) {
    LLVMBasicBlockRef last = LLVMGetLastBasicBlock(function_);
    if (last != state(each).handle) LLVMMoveBasicBlockAfter(state(each).handle, last);
  }
  LLVMDisposeBuilder(cursor_);
}

Value Builder::parameter(size_t index) {
  return {this, LLVMGetParam(function_, index), parameters_.at(index)};
}

Value Builder::constant(Kind kind, int64_t number) {
  if (kind == Kind::F32 || kind == Kind::F64) return floating(kind, static_cast<double>(number));
  if (kind != Kind::Ptr) return {this, LLVMConstInt(type_of(kind), number, 1), kind};
  return {this, LLVMConstIntToPtr(i64(number).handle(), type_of(kind)), kind};
}

Value Builder::floating(Kind kind, double number) {
  return {this, LLVMConstReal(type_of(kind), number), kind};
}

Value Builder::load(Kind kind, Value address, int64_t offset) {
  if (kind == Kind::Bool) return load(Kind::I8, address, offset) != 0;
  LLVMValueRef source = (Operand(address).as(*this, Kind::Ptr) + offset).handle();
  LLVMValueRef loaded = LLVMBuildLoad2(cursor(), type_of(kind), source, "");
  LLVMSetAlignment(loaded, 1);
  return {this, loaded, kind};
}

Value Builder::load_fixed(Kind kind, Value address, int64_t offset) {
  if (kind == Kind::Bool) return load_fixed(Kind::I8, address, offset) != 0;
  constexpr std::string_view kInvariant = "invariant.load";
  LLVMContextRef context = module_.context();
  const Value loaded = load(kind, address, offset);
  LLVMSetMetadata(loaded.handle(),
                  LLVMGetMDKindIDInContext(context, kInvariant.data(), kInvariant.size()),
                  LLVMMDNodeInContext(context, nullptr, 0));
  return loaded;
}

void Builder::store(Value value, Value address, int64_t offset) {
  if (value.kind() == Kind::Bool) value = value.zero_extend(Kind::I8);
  LLVMValueRef target = (Operand(address).as(*this, Kind::Ptr) + offset).handle();
  LLVMSetAlignment(LLVMBuildStore(cursor(), value.handle(), target), 1);
}

Value Builder::stack(size_t size) {
  constexpr unsigned kAlignment = 16;
  LLVMBuilderRef at_entry = LLVMCreateBuilderInContext(module_.context());
  insert_before_terminator(at_entry, state(prologue()).handle);
  LLVMTypeRef bytes = LLVMArrayType2(type_of(Kind::I8), std::max<size_t>(size, 1));
  LLVMValueRef slot = LLVMBuildAlloca(at_entry, bytes, "");
  LLVMSetAlignment(slot, size > sizeof(int64_t) ? kAlignment : sizeof(int64_t));
  LLVMDisposeBuilder(at_entry);
  return {this, slot, Kind::Ptr};
}

void Builder::zero(Value address, size_t size) {
  constexpr size_t kLargestUnrolled = 128;
  if (size > kLargestUnrolled) {
    LLVMBuildMemSet(cursor(), address.handle(), constant(Kind::I8, 0).handle(), i64(size).handle(),
                    1);
    return;
  }
  size_t done = 0;
  for (; done + sizeof(int64_t) <= size; done += sizeof(int64_t)) store(i64(0), address, done);
  for (; done < size; ++done) store(constant(Kind::I8, 0), address, done);
}

void Builder::prefetch(Value address) {
  intrinsic("llvm.prefetch", {Kind::Ptr}, {address, i32(0), i32(3), i32(1)});
}

Value Builder::load_atomic(Kind kind, Value address, int64_t offset) {
  LLVMValueRef source = (address + offset).handle();
  LLVMValueRef loaded = LLVMBuildLoad2(cursor(), type_of(kind), source, "");
  LLVMSetAlignment(loaded, sizeof(int64_t));
  LLVMSetOrdering(loaded, LLVMAtomicOrderingAcquire);
  return {this, loaded, kind};
}

Value Builder::exchange(Value address, Value value) {
  return {this,
          LLVMBuildAtomicRMW(cursor(), LLVMAtomicRMWBinOpXchg, address.handle(), value.handle(),
                             LLVMAtomicOrderingAcquireRelease, 0),
          value.kind()};
}

void Builder::fill(Label placeholder, Body body) {
  const Label resume = std::exchange(current_, placeholder);
  LLVMBuilderRef outer = std::exchange(cursor_, LLVMCreateBuilderInContext(module_.context()));
  insert_before_terminator(cursor_, state(placeholder).handle);
  state(placeholder).ended = false;
  const ScopeExit restore([&] {
    state(placeholder).ended = true;
    LLVMDisposeBuilder(std::exchange(cursor_, outer));
    current_ = resume;
  });
  body();
}

Value Builder::call_native(const NativeFunction& function, std::span<const Value> arguments) {
  std::vector<LLVMValueRef> words;
  std::vector<LLVMTypeRef> types;
  for (const Value& argument : arguments) {
    const Value word = as_argument(Operand(argument).as(*this, argument.kind()));
    words.push_back(word.handle());
    types.push_back(type_of(word.kind()));
  }
  const bool returns_pair = function.has_result && function.may_fail;
  LLVMTypeRef pair[] = {type_of(Kind::I64), type_of(Kind::I64)};
  LLVMTypeRef returned =
      returns_pair ? LLVMStructTypeInContext(module_.context(), pair, 2, 0) : pair[0];
  LLVMValueRef result =
      LLVMBuildCall2(cursor(), LLVMFunctionType(returned, types.data(), types.size(), 0),
                     pointer(function.address).handle(), words.data(), words.size(), "");
  const auto part = [&](unsigned index) {
    return Value(this, returns_pair ? LLVMBuildExtractValue(cursor(), result, index, "") : result,
                 Kind::I64);
  };
  const Value word = part(0);
  if (function.may_fail) check(part(1));
  return function.has_result ? from_result(word, function.result) : Value();
}

LLVMOpaqueValue* Builder::intrinsic(std::string_view name, std::initializer_list<Kind> overloads,
                                    std::initializer_list<Value> arguments) {
  std::vector<LLVMTypeRef> types;
  for (const Kind kind : overloads) types.push_back(type_of(kind));
  std::vector<LLVMValueRef> handles;
  for (const Value& argument : arguments) handles.push_back(argument.handle());
  LLVMValueRef callee =
      LLVMGetIntrinsicDeclaration(module_.handle(), LLVMLookupIntrinsicID(name.data(), name.size()),
                                  types.data(), types.size());
  return LLVMBuildCall2(cursor(), LLVMGlobalGetValueType(callee), callee, handles.data(),
                        handles.size(), "");
}

}  // namespace tine::compiler::ir
