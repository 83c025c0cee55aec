#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "compiler/fast/code.hpp"

namespace tine::compiler::fast {

/// General registers have the processor's numbers, and those for floats follow. rax, rcx, rdx, xmm0
/// and xmm1 are left to the assembler.
using Register = uint8_t;
using RegisterSet = uint32_t;
inline constexpr Register kFirstFloatRegister = 16;
inline constexpr Register kRegisterCount = 32;

/// rbx and r12 to r15.
inline constexpr std::array<Register, 5> kCalleeSaved{3, 12, 13, 14, 15};

/// Where a temporary is for all its life: in a register, or in a word of the frame.
struct Home {
  bool in_register = false;
  uint32_t number = 0;
};

struct Allocation {
  std::vector<Home> homes;
  /// For each instruction that calls: the registers to save around it.
  std::vector<RegisterSet> saved_around;
  RegisterSet used = 0;
  uint32_t frame_words = 0;
};

/// Gives registers first to the temporaries that are used most often for the length of their lives.
Allocation allocate_registers(const Code& code);

}  // namespace tine::compiler::fast
