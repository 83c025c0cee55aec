#pragma once

#include <cstdint>

#include "compiler/fast/code.hpp"
#include "compiler/fast/moves.hpp"
#include "compiler/fast/registers.hpp"

namespace tine::compiler::fast {

/// Writes the instructions of one function that stay within their block.
///
/// Below rbp lie a word for each register in use, the words of the temporaries that have no
/// register, the frame's memory, and the arguments of a call beyond the sixth.
class InstructionWriter {
 public:
  InstructionWriter(x86::Assembler& out, const Code& code, const Allocation& allocation);

  /// Sets up the frame and takes in the parameters.
  void enter();
  void leave(const Input& result);

  /// If it `leaves_flags`, the second result is not stored, but stays in the processor's flags.
  void write(uint32_t index, bool leaves_flags);
  /// Sets the flags, and returns the condition that then stands for the instruction's relation.
  x86::CondCode test(const Instruction& instruction);
  static x86::CondCode condition_of(Relation relation);
  void assign(const std::vector<Assignment>& assignments);

 private:
  using Mnemonic = asmjit::InstId;

  Place place_of(Temporary temporary) const;
  Place place_of(const Input& input) const;
  Place save_place_of(Register number) const;
  void set(Temporary result, Place value);

  // Each of these uses `spare` if the input is not in a suitable place already.
  x86::Gp general(const Input& input, const x86::Gp& spare);
  x86::Xmm floating(const Input& input, const x86::Xmm& spare);
  asmjit::Operand general_or_memory(const Input& input, const x86::Gp& spare);
  asmjit::Operand any_operand(const Input& input, const x86::Gp& spare);
  /// The register to compute a result in: its own, unless that is where `still_needed` lies.
  Place workplace(Temporary result, const Input& still_needed = {}) const;
  x86::Mem address(const Instruction& instruction);

  void write_binary(const Instruction& instruction, Mnemonic mnemonic, bool leaves_flags);
  void write_shift(const Instruction& instruction, Mnemonic mnemonic);
  void write_division(const Instruction& instruction);
  void divide_by_constant(int64_t divisor);
  void extend(const x86::Gp& to, asmjit::Operand from, uint8_t width, bool is_signed);
  void write_unary(const Instruction& instruction);
  void write_float(const Instruction& instruction, Mnemonic on_singles, Mnemonic on_doubles);
  void write_select(const Instruction& instruction);
  void write_load(const Instruction& instruction);
  void write_store(const Instruction& instruction);
  void write_call(const Instruction& instruction, RegisterSet saved);
  void store_condition(Temporary result, x86::CondCode condition);

  x86::Assembler& out_;
  const Code& code_;
  const Allocation& allocation_;
  int64_t memory_start_ = 0;  ///< From rbp.
  int64_t frame_size_ = 0;
};

}  // namespace tine::compiler::fast
