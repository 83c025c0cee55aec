#pragma once

#include <concepts>
#include <cstdint>
#include <optional>

struct LLVMOpaqueValue;

namespace tine::compiler::ir {

class Builder;

/// Machine types. There is no 128-bit integer, which the fast tier could not hold in a register:
/// see wide.hpp.
enum class Kind : uint8_t { Bool, I8, I16, I32, I64, F32, F64, Ptr };

/// A value of the generated function. Operators emit instructions where its builder stands.
class Value {
 public:
  Value() = default;
  Value(Builder* builder, LLVMOpaqueValue* handle, Kind kind)
      : builder_(builder), handle_(handle), kind_(kind) {}

  /// False for the default value, which stands for "none".
  bool exists() const { return handle_ != nullptr; }
  Kind kind() const { return kind_; }
  bool is_float() const { return kind_ == Kind::F32 || kind_ == Kind::F64; }
  Builder& builder() const { return *builder_; }
  LLVMOpaqueValue* handle() const { return handle_; }
  /// Whether it is this integer at compile time. Constants fold.
  bool is_constant(int64_t number) const { return as_constant() == number; }
  std::optional<int64_t> as_constant() const;

  /// Converts a number: integers are signed, and true is 1. Also between Ptr and I64.
  Value to(Kind kind) const;
  Value zero_extend(Kind kind = Kind::I64) const;
  /// The same bits, between a float and the integer of its width.
  Value bits_as(Kind kind) const;

 private:
  Builder* builder_ = nullptr;
  LLVMOpaqueValue* handle_ = nullptr;
  Kind kind_ = Kind::I64;
};

/// A Value, or a C++ integer that takes the kind of the other operand.
class Operand {
 public:
  Operand(Value value) : value_(value) {}
  template <std::integral T>
  Operand(T number) : number_(static_cast<int64_t>(number)) {}

  Value as(Builder& builder, Kind kind) const;
  Value like(Value other) const { return as(other.builder(), other.kind()); }

 private:
  Value value_;
  int64_t number_ = 0;
};

// Both sides have one kind. Integers are signed and wrap; floats follow IEEE 754.
Value operator+(Value left, Operand right);  ///< Also a pointer plus bytes, as I64.
Value operator-(Value left, Operand right);  ///< Also the bytes between two pointers.
Value operator*(Value left, Operand right);
Value operator/(Value left, Operand right);
Value operator%(Value left, Operand right);
Value operator&(Value left, Operand right);
Value operator|(Value left, Operand right);
Value operator^(Value left, Operand right);
Value operator<<(Value left, Operand right);
Value operator>>(Value left, Operand right);  ///< Keeps the sign.
Value operator-(Value value);
Value operator~(Value value);
Value operator!(Value condition);

Value operator==(Value left, Operand right);  ///< A pointer compares with 0.
Value operator!=(Value left, Operand right);
Value operator<(Value left, Operand right);
Value operator<=(Value left, Operand right);
Value operator>(Value left, Operand right);
Value operator>=(Value left, Operand right);

Value unsigned_less(Value left, Operand right);
Value unsigned_greater(Value left, Operand right);
Value shift_right_unsigned(Value left, Operand right);
Value select(Value condition, Value if_true, Operand if_false);
Value byte_swap(Value value);
Value count_ones(Value value);
Value absolute(Value floating);
Value is_nan(Value floating);
Value square_root(Value floating);

enum class Rounding : uint8_t { NearestEven, Down, Up, TowardZero };
/// To a whole number, which stays a float.
Value round(Value floating, Rounding rounding);
/// CRC-32C of an I64, in the low half of an I64.
Value crc32(Value seed, Value word);

struct Checked {
  Value result;
  Value overflow;
};

// These take only I64. Narrower integers are widened, and their range is checked afterwards.
Checked add_checked(Value left, Operand right);
Checked subtract_checked(Value left, Operand right);
Checked multiply_checked(Value left, Operand right);
/// `overflow` is the carry.
Checked add_unsigned(Value left, Operand right);

}  // namespace tine::compiler::ir
