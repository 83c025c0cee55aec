#pragma once

#include <asmjit/x86.h>
#include <cstdint>
#include <vector>

#include "compiler/fast/registers.hpp"

namespace tine::compiler::fast {

namespace x86 = asmjit::x86;

/// Where a word is, or what it is.
struct Place {
  enum class Kind : uint8_t {
    Register,
    Memory,   ///< At rbp + `number`.
    Address,  ///< rbp + `number` itself.
    Constant,
  };

  static Place of(const x86::Gp& general) { return {Kind::Register, general.id()}; }
  static Place of(const x86::Xmm& floating) {
    return {Kind::Register, kFirstFloatRegister + floating.id()};
  }

  bool operator==(const Place&) const = default;
  bool is_general() const { return kind == Kind::Register && number < kFirstFloatRegister; }
  bool is_float() const { return kind == Kind::Register && number >= kFirstFloatRegister; }
  bool is_immediate() const {
    return kind == Kind::Constant && number == static_cast<int32_t>(number);
  }

  x86::Gp general() const { return x86::gpq(number); }
  x86::Xmm floating() const { return x86::xmm(number - kFirstFloatRegister); }
  x86::Mem memory() const { return x86::qword_ptr(x86::rbp, static_cast<int32_t>(number)); }

  Kind kind = Kind::Constant;
  int64_t number = 0;
};

struct Move {
  Place to;
  Place from;
};

/// Leaves the flags alone. It may use rcx, unless `to` is a general register.
void move(x86::Assembler& out, Place to, Place from);

/// As if all were read before any is written. It may use rax too.
void move_all(x86::Assembler& out, std::vector<Move> moves);

}  // namespace tine::compiler::fast
