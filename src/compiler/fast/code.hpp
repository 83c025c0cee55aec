#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace tine::compiler::fast {

/// The number of a virtual register. It may be written in several places.
using Temporary = uint32_t;
inline constexpr Temporary kNoTemporary = UINT32_MAX;

struct Input {
  enum class Kind : uint8_t {
    None,
    Temporary,
    Constant,  ///< An integer, or the bits of a float.
    Frame,     ///< The address that lies `number` bytes into the frame's memory.
  };

  static Input of(Temporary temporary) { return {Kind::Temporary, temporary}; }
  static Input constant(int64_t number) { return {Kind::Constant, number}; }

  bool is_temporary() const { return kind == Kind::Temporary; }
  Temporary temporary() const { return static_cast<Temporary>(number); }

  Kind kind = Kind::None;
  int64_t number = 0;
};

/// Integers have 64 bits: a narrower one is held sign-extended, and a Bool is 0 or 1.
enum class Operation : uint8_t {
  Copy,  ///< Also of bits between an integer and a float.
  // These three set `second` to whether `relation` holds afterwards.
  Add,
  Subtract,
  Multiply,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  ShiftRightUnsigned,
  Divide,
  Remainder,
  SignExtend,  ///< From `width` bytes.
  ZeroExtend,
  ByteSwap,
  CountOnes,
  Crc32,
  // On floats of `width` bytes.
  FloatAdd,
  FloatSubtract,
  FloatMultiply,
  FloatDivide,
  SquareRoot,
  Round,  ///< (value, the processor's rounding mode)
  IntegerToFloat,
  FloatToInteger,
  ResizeFloat,
  // These test whether the first two inputs are in `relation`.
  Compare,
  Select,  ///< (left, right, if true, if false)
  // These have the address `input 0 + input 1 * scale + displacement`.
  Address,
  Load,
  LoadUnsigned,
  // From here on, an instruction is needed even if its result is not.
  LoadAtomic,
  Store,  ///< Of input 2.
  Exchange,
  Prefetch,
  Call,  ///< Of input 0, with `arguments`. A second word that it returns goes to `second`.
  // One of these ends each block.
  Jump,
  Branch,  ///< Tests as Compare does, and takes the first edge if that holds.
  Return,
  Trap,
};

/// Each is next to its negation.
enum class Relation : uint8_t {
  Equal,
  NotEqual,
  Less,
  GreaterEqual,
  Greater,
  LessEqual,
  Below,
  AboveEqual,
  Above,
  BelowEqual,
  Overflow,
  NoOverflow,
  // Of floats.
  Same,
  NotSame,
  Exceeds,
  NotExceeds,
  AtLeast,
  NotAtLeast,
  Unordered,
  Ordered,
};

constexpr Relation negation(Relation relation) {
  return static_cast<Relation>(static_cast<uint8_t>(relation) ^ 1);
}

struct Instruction {
  template <class Visit>
  void for_each_read(Visit visit) const {
    for (const Input& input : inputs) {
      if (input.is_temporary()) visit(input.temporary());
    }
    for (const Input& input : arguments) {
      if (input.is_temporary()) visit(input.temporary());
    }
  }

  Operation operation = Operation::Copy;
  Temporary result = kNoTemporary;
  std::array<Input, 4> inputs{};
  uint8_t width = 8;
  Relation relation = Relation::NotEqual;
  uint8_t scale = 1;
  int32_t displacement = 0;
  Temporary second = kNoTemporary;
  std::vector<Input> arguments;
};

struct Assignment {
  Temporary target;
  Input source;
};

struct Edge {
  uint32_t block = 0;
  bool unlikely = false;
  std::vector<Assignment> assignments;  ///< All at once, on the way.
};

struct BasicBlock {
  uint32_t first = 0;  ///< Its instructions lie from here up to `end`.
  uint32_t end = 0;
  std::vector<Edge> edges;
  bool cold = false;  ///< Reached only over unlikely edges.
};

/// A function in nearly the processor's terms, but with any number of registers. Every block can be
/// reached, and the blocks of a loop lie together.
struct Code {
  struct TemporaryInfo {
    bool is_float = false;
    uint32_t reads = 0;
  };

  std::vector<Instruction> instructions;
  std::vector<BasicBlock> blocks;
  std::vector<TemporaryInfo> temporaries;
  std::vector<Temporary> parameters;
  uint32_t frame_bytes = 0;  ///< A multiple of 16.
};

}  // namespace tine::compiler::fast
