#include "compiler/ir/value.hpp"

#include <llvm-c/Core.h>

#include "base/error.hpp"
#include "compiler/ir/builder.hpp"

namespace tine::compiler::ir {
namespace {

Value binary(LLVMOpcode on_integers, LLVMOpcode on_floats, Value left, Value right) {
  Builder& b = left.builder();
  const LLVMOpcode opcode = left.is_float() ? on_floats : on_integers;
  return {&b, LLVMBuildBinOp(b.cursor(), opcode, left.handle(), right.handle(), ""), left.kind()};
}

Value binary(LLVMOpcode opcode, Value left, Value right) {
  return binary(opcode, opcode, left, right);
}

Value comparison(LLVMIntPredicate on_integers, LLVMRealPredicate on_floats, Value left,
                 Operand operand) {
  Builder& b = left.builder();
  LLVMValueRef right = operand.like(left).handle();
  return {&b,
          left.is_float() ? LLVMBuildFCmp(b.cursor(), on_floats, left.handle(), right, "")
                          : LLVMBuildICmp(b.cursor(), on_integers, left.handle(), right, ""),
          Kind::Bool};
}

Value cast(LLVMOpcode opcode, Value value, Kind kind) {
  Builder& b = value.builder();
  return {&b, LLVMBuildCast(b.cursor(), opcode, value.handle(), b.type_of(kind), ""), kind};
}

Value unary_intrinsic(std::string_view name, Value value) {
  Builder& b = value.builder();
  return {&b, b.intrinsic(name, {value.kind()}, {value}), value.kind()};
}

Checked with_overflow(std::string_view name, Value left, Operand right) {
  Builder& b = left.builder();
  LLVMValueRef pair = b.intrinsic(name, {left.kind()}, {left, right.like(left)});
  return {{&b, LLVMBuildExtractValue(b.cursor(), pair, 0, ""), left.kind()},
          {&b, LLVMBuildExtractValue(b.cursor(), pair, 1, ""), Kind::Bool}};
}

}  // namespace

std::optional<int64_t> Value::as_constant() const {
  if (LLVMIsAConstantInt(handle_) == nullptr) return std::nullopt;
  const int64_t number = LLVMConstIntGetSExtValue(handle_);
  return kind_ == Kind::Bool ? number & 1 : number;
}

Value Value::to(Kind kind) const {
  if (kind == kind_) return *this;
  const bool to_float = kind == Kind::F32 || kind == Kind::F64;
  if (kind == Kind::Bool) {
    // SQL booleans are widened conditions more often than not.
    LLVMValueRef source = LLVMIsAZExtInst(handle_) ? LLVMGetOperand(handle_, 0) : nullptr;
    if (source && LLVMTypeOf(source) == builder_->type_of(kind)) return {builder_, source, kind};
    return *this != 0;
  }
  if (kind_ == Kind::Ptr) return cast(LLVMPtrToInt, *this, Kind::I64).to(kind);
  if (kind == Kind::Ptr) return cast(LLVMIntToPtr, to(Kind::I64), kind);
  if (is_float() && to_float) return cast(kind > kind_ ? LLVMFPExt : LLVMFPTrunc, *this, kind);
  if (is_float()) return cast(LLVMFPToSI, *this, kind);
  if (to_float) return cast(LLVMSIToFP, to(Kind::I64), kind);
  if (kind_ == Kind::Bool) return zero_extend(kind);
  return cast(kind > kind_ ? LLVMSExt : LLVMTrunc, *this, kind);
}

Value Value::zero_extend(Kind kind) const {
  return kind == kind_ ? *this : cast(LLVMZExt, *this, kind);
}

Value Value::bits_as(Kind kind) const { return cast(LLVMBitCast, *this, kind); }

Value Operand::as(Builder& builder, Kind kind) const {
  if (!value_.exists()) return builder.constant(kind, number_);
  if (value_.kind() != kind) throw internal_error("generated code mixes machine types");
  if (&value_.builder() != &builder) throw internal_error("a value left its generated function");
  return value_;
}

Value operator+(Value left, Operand right) {
  if (left.kind() != Kind::Ptr) return binary(LLVMAdd, LLVMFAdd, left, right.like(left));
  Builder& b = left.builder();
  const Value bytes = right.as(b, Kind::I64);
  if (bytes.is_constant(0)) return left;
  LLVMValueRef index = bytes.handle();
  return {&b, LLVMBuildGEP2(b.cursor(), b.type_of(Kind::I8), left.handle(), &index, 1, ""),
          Kind::Ptr};
}

Value operator-(Value left, Operand right) {
  if (left.kind() == Kind::Ptr) return left.to(Kind::I64) - right.like(left).to(Kind::I64);
  return binary(LLVMSub, LLVMFSub, left, right.like(left));
}

Value operator*(Value left, Operand right) {
  return binary(LLVMMul, LLVMFMul, left, right.like(left));
}
Value operator/(Value left, Operand right) {
  return binary(LLVMSDiv, LLVMFDiv, left, right.like(left));
}
Value operator%(Value left, Operand right) { return binary(LLVMSRem, left, right.like(left)); }

// Null flags are often constant, so these two fold them.
Value operator&(Value left, Operand operand) {
  const Value right = operand.like(left);
  const int64_t all = left.kind() == Kind::Bool ? 1 : -1;
  if (left.is_constant(0) || right.is_constant(all)) return left;
  if (right.is_constant(0) || left.is_constant(all)) return right;
  return binary(LLVMAnd, left, right);
}

Value operator|(Value left, Operand operand) {
  const Value right = operand.like(left);
  const int64_t all = left.kind() == Kind::Bool ? 1 : -1;
  if (right.is_constant(0) || left.is_constant(all)) return left;
  if (left.is_constant(0) || right.is_constant(all)) return right;
  return binary(LLVMOr, left, right);
}

Value operator^(Value left, Operand right) { return binary(LLVMXor, left, right.like(left)); }
Value operator<<(Value left, Operand right) { return binary(LLVMShl, left, right.like(left)); }
Value operator>>(Value left, Operand right) { return binary(LLVMAShr, left, right.like(left)); }
Value operator~(Value value) { return value ^ -1; }
Value operator!(Value condition) { return condition ^ 1; }

Value operator-(Value value) {
  Builder& b = value.builder();
  if (!value.is_float()) return b.constant(value.kind(), 0) - value;
  return {&b, LLVMBuildFNeg(b.cursor(), value.handle(), ""), value.kind()};
}

Value operator==(Value left, Operand right) {
  return comparison(LLVMIntEQ, LLVMRealOEQ, left, right);
}
Value operator!=(Value left, Operand right) {
  return comparison(LLVMIntNE, LLVMRealUNE, left, right);
}
Value operator<(Value left, Operand right) {
  return comparison(LLVMIntSLT, LLVMRealOLT, left, right);
}
Value operator<=(Value left, Operand right) {
  return comparison(LLVMIntSLE, LLVMRealOLE, left, right);
}
Value operator>(Value left, Operand right) {
  return comparison(LLVMIntSGT, LLVMRealOGT, left, right);
}
Value operator>=(Value left, Operand right) {
  return comparison(LLVMIntSGE, LLVMRealOGE, left, right);
}
Value unsigned_less(Value left, Operand right) {
  return comparison(LLVMIntULT, LLVMRealOLT, left, right);
}
Value unsigned_greater(Value left, Operand right) {
  return comparison(LLVMIntUGT, LLVMRealOGT, left, right);
}

Value shift_right_unsigned(Value left, Operand right) {
  return binary(LLVMLShr, left, right.like(left));
}

Value select(Value condition, Value if_true, Operand operand) {
  const Value if_false = operand.like(if_true);
  if (condition.is_constant(1)) return if_true;
  if (condition.is_constant(0)) return if_false;

  Builder& b = condition.builder();
  return {&b,
          LLVMBuildSelect(b.cursor(), condition.handle(), if_true.handle(), if_false.handle(), ""),
          if_true.kind()};
}

Value byte_swap(Value value) { return unary_intrinsic("llvm.bswap", value); }
Value count_ones(Value value) { return unary_intrinsic("llvm.ctpop", value); }

Value absolute(Value floating) {
  const bool single = floating.kind() == Kind::F32;
  const Value bits = floating.bits_as(single ? Kind::I32 : Kind::I64);
  return (bits & (single ? INT32_MAX : INT64_MAX)).bits_as(floating.kind());
}

Value is_nan(Value floating) { return comparison(LLVMIntNE, LLVMRealUNO, floating, floating); }

Value square_root(Value floating) { return unary_intrinsic("llvm.sqrt", floating); }

Value round(Value floating, Rounding rounding) {
  constexpr std::string_view kNames[] = {"llvm.roundeven", "llvm.floor", "llvm.ceil", "llvm.trunc"};
  return unary_intrinsic(kNames[static_cast<size_t>(rounding)], floating);
}

Value crc32(Value seed, Value word) {
  Builder& b = seed.builder();
  return {&b, b.intrinsic("llvm.x86.sse42.crc32.64.64", {}, {seed, word}), Kind::I64};
}

Checked add_checked(Value left, Operand right) {
  return with_overflow("llvm.sadd.with.overflow", left, right);
}
Checked subtract_checked(Value left, Operand right) {
  return with_overflow("llvm.ssub.with.overflow", left, right);
}
Checked multiply_checked(Value left, Operand right) {
  return with_overflow("llvm.smul.with.overflow", left, right);
}
Checked add_unsigned(Value left, Operand right) {
  return with_overflow("llvm.uadd.with.overflow", left, right);
}

}  // namespace tine::compiler::ir
