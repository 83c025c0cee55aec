#include "compiler/fast/instructions.hpp"

#include <algorithm>
#include <bit>

namespace tine::compiler::fast {
namespace {

using x86::rax;
using x86::rcx;
using x86::rdx;
namespace Id = x86::Inst;

constexpr std::array kArgumentRegisters{x86::rdi, x86::rsi, x86::rdx, x86::rcx, x86::r8, x86::r9};
constexpr int64_t kWord = 8;

x86::Gp low_part(const x86::Gp& whole, uint8_t width) {
  if (width == 1) return whole.r8();
  if (width == 2) return whole.r16();
  return width == 4 ? x86::Gp(whole.r32()) : whole;
}

}  // namespace

InstructionWriter::InstructionWriter(x86::Assembler& out, const Code& code,
                                     const Allocation& allocation)
    : out_(out), code_(code), allocation_(allocation) {
  size_t arguments = kArgumentRegisters.size();
  for (const Instruction& each : code.instructions)
    arguments = std::max(arguments, each.arguments.size());
  const auto aligned = [](int64_t words) { return (words + 1) / 2 * 2 * kWord; };
  memory_start_ =
      -aligned(std::popcount(allocation.used) + allocation.frame_words) - code.frame_bytes;
  frame_size_ = aligned(arguments - kArgumentRegisters.size()) - memory_start_;
}

Place InstructionWriter::save_place_of(Register number) const {
  return {Place::Kind::Memory,
          -kWord * (1 + std::popcount(allocation_.used & ((1U << number) - 1)))};
}

Place InstructionWriter::place_of(Temporary temporary) const {
  const Home home = allocation_.homes[temporary];
  if (home.in_register) return {Place::Kind::Register, home.number};
  return {Place::Kind::Memory, -kWord * (1 + std::popcount(allocation_.used) + home.number)};
}

Place InstructionWriter::place_of(const Input& input) const {
  if (input.is_temporary()) return place_of(input.temporary());
  if (input.kind == Input::Kind::Frame) return {Place::Kind::Address, memory_start_ + input.number};
  return {Place::Kind::Constant, input.number};
}

void InstructionWriter::set(Temporary result, Place value) {
  if (result != kNoTemporary) move(out_, place_of(result), value);
}

void InstructionWriter::enter() {
  constexpr int64_t kPage = 4096;
  out_.push(x86::rbp);
  out_.mov(x86::rbp, x86::rsp);
  // A large frame must not step over the stack's guard page.
  int64_t rest = frame_size_;
  for (; rest > kPage; rest -= kPage) {
    out_.sub(x86::rsp, kPage);
    out_.mov(x86::byte_ptr(x86::rsp), 0);
  }
  out_.sub(x86::rsp, rest);
  for (const Register number : kCalleeSaved) {
    if ((allocation_.used >> number & 1) != 0)
      move(out_, save_place_of(number), {Place::Kind::Register, number});
  }
  std::vector<Move> moves;
  for (size_t i = 0; i < code_.parameters.size(); ++i)
    moves.push_back({place_of(code_.parameters[i]), Place::of(kArgumentRegisters.at(i))});
  move_all(out_, std::move(moves));
}

void InstructionWriter::leave(const Input& result) {
  move(out_, Place::of(rax), place_of(result));
  for (const Register number : kCalleeSaved) {
    if ((allocation_.used >> number & 1) != 0)
      move(out_, {Place::Kind::Register, number}, save_place_of(number));
  }
  out_.leave();
  out_.ret();
}

void InstructionWriter::assign(const std::vector<Assignment>& assignments) {
  std::vector<Move> moves;
  for (const auto& [target, source] : assignments)
    moves.push_back({place_of(target), place_of(source)});
  move_all(out_, std::move(moves));
}

x86::Gp InstructionWriter::general(const Input& input, const x86::Gp& spare) {
  const Place place = place_of(input);
  if (place.is_general()) return place.general();
  move(out_, Place::of(spare), place);
  return spare;
}

x86::Xmm InstructionWriter::floating(const Input& input, const x86::Xmm& spare) {
  const Place place = place_of(input);
  if (place.is_float()) return place.floating();
  move(out_, Place::of(spare), place);
  return spare;
}

asmjit::Operand InstructionWriter::general_or_memory(const Input& input, const x86::Gp& spare) {
  const Place place = place_of(input);
  if (place.kind == Place::Kind::Memory) return place.memory();
  return general(input, spare);
}

asmjit::Operand InstructionWriter::any_operand(const Input& input, const x86::Gp& spare) {
  if (place_of(input).is_immediate()) return asmjit::Imm(input.number);
  return general_or_memory(input, spare);
}

Place InstructionWriter::workplace(Temporary result, const Input& still_needed) const {
  const Place own = place_of(result);
  if (own.kind == Place::Kind::Register && own != place_of(still_needed)) return own;
  return code_.temporaries[result].is_float ? Place::of(x86::xmm0) : Place::of(rax);
}

x86::Mem InstructionWriter::address(const Instruction& instruction) {
  const Place base = place_of(instruction.inputs[0]);
  x86::Mem memory = base.kind == Place::Kind::Address
                        ? base.memory()
                        : x86::ptr(general(instruction.inputs[0], rax));
  if (instruction.inputs[1].kind != Input::Kind::None)
    memory.setIndex(general(instruction.inputs[1], rcx), std::countr_zero(instruction.scale));
  memory.addOffset(instruction.displacement);
  memory.setSize(instruction.width);
  return memory;
}

x86::CondCode InstructionWriter::condition_of(Relation relation) {
  using enum x86::CondCode;
  constexpr x86::CondCode kConditions[] = {kE, kL, kG, kB, kA, kO, kNE, kA, kAE, kP};
  const x86::CondCode positive = kConditions[static_cast<size_t>(relation) / 2];
  return static_cast<size_t>(relation) % 2 == 0 ? positive : x86::negateCond(positive);
}

x86::CondCode InstructionWriter::test(const Instruction& instruction) {
  const Input& left = instruction.inputs[0];
  const Input& right = instruction.inputs[1];
  const bool single = instruction.width == 4;
  if (instruction.relation >= Relation::Exceeds) {
    const x86::Xmm first = floating(left, x86::xmm0);
    out_.emit(single ? Id::kIdUcomiss : Id::kIdUcomisd, first, floating(right, x86::xmm1));
  } else if (instruction.relation >= Relation::Same) {
    // No single condition of the flags tells equal from unordered.
    move(out_, Place::of(x86::xmm0), place_of(left));
    out_.emit(single ? Id::kIdCmpss : Id::kIdCmpsd, x86::xmm0, floating(right, x86::xmm1), 0);
    out_.movd(x86::eax, x86::xmm0);
    out_.test(x86::eax, x86::eax);
  } else if (place_of(right).is_immediate()) {
    out_.emit(Id::kIdCmp, general_or_memory(left, rax), right.number);
  } else {
    const x86::Gp first = general(left, rax);
    out_.emit(Id::kIdCmp, first, general_or_memory(right, rcx));
  }
  return condition_of(instruction.relation);
}

void InstructionWriter::store_condition(Temporary result, x86::CondCode condition) {
  const Place work = workplace(result);
  out_.mov(work.general().r32(), 0);
  out_.set(condition, work.general().r8());
  set(result, work);
}

void InstructionWriter::write_binary(const Instruction& instruction, Mnemonic mnemonic,
                                     bool leaves_flags) {
  Input left = instruction.inputs[0];
  Input right = instruction.inputs[1];
  const bool commutes = mnemonic != Id::kIdSub && mnemonic != Id::kIdCrc32;
  if (commutes && (!left.is_temporary() || place_of(right) == place_of(instruction.result)))
    std::swap(left, right);
  const Place work = workplace(instruction.result, right);
  if (mnemonic == Id::kIdImul && place_of(right).is_immediate()) {
    out_.emit(mnemonic, work.general(), general_or_memory(left, rcx), right.number);
  } else {
    move(out_, work, place_of(left));
    out_.emit(mnemonic, work.general(),
              mnemonic == Id::kIdCrc32 ? general_or_memory(right, rcx) : any_operand(right, rcx));
  }
  set(instruction.result, work);
  if (instruction.second != kNoTemporary && !leaves_flags)
    store_condition(instruction.second, condition_of(instruction.relation));
}

void InstructionWriter::write_shift(const Instruction& instruction, Mnemonic mnemonic) {
  const Input& count = instruction.inputs[1];
  if (count.is_temporary()) move(out_, Place::of(rcx), place_of(count));
  const Place work = workplace(instruction.result);
  move(out_, work, place_of(instruction.inputs[0]));
  if (count.is_temporary()) {
    out_.emit(mnemonic, work.general(), x86::cl);
  } else if (count.number != 0) {
    out_.emit(mnemonic, work.general(), count.number & 63);
  }
  set(instruction.result, work);
}

/// Granlund and Montgomery's multiplication by the reciprocal: from rcx, which it keeps, to rax.
void InstructionWriter::divide_by_constant(int64_t divisor) {
  const int bits = std::bit_width(static_cast<uint64_t>(divisor - 1));
  out_.mov(rax,
           static_cast<int64_t>((static_cast<unsigned __int128>(1) << (63 + bits)) / divisor + 1));
  out_.imul(rcx);
  out_.lea(rax, x86::ptr(rdx, rcx));
  out_.sar(rax, bits - 1);
  out_.mov(rdx, rcx);
  out_.sar(rdx, 63);
  out_.sub(rax, rdx);
}

void InstructionWriter::write_division(const Instruction& instruction) {
  const Input& divisor = instruction.inputs[1];
  const bool wants_quotient = instruction.operation == Operation::Divide;
  if (divisor.is_temporary() || divisor.number < 2) {
    move(out_, Place::of(rax), place_of(instruction.inputs[0]));
    out_.cqo();
    out_.emit(Id::kIdIdiv, general_or_memory(divisor, rcx));
    return set(instruction.result, Place::of(wants_quotient ? rax : rdx));
  }
  move(out_, Place::of(rcx), place_of(instruction.inputs[0]));
  divide_by_constant(divisor.number);
  if (wants_quotient) return set(instruction.result, Place::of(rax));
  out_.imul(rax, general(divisor, rdx));
  out_.sub(rcx, rax);
  set(instruction.result, Place::of(rcx));
}

void InstructionWriter::extend(const x86::Gp& to, asmjit::Operand from, uint8_t width,
                               bool is_signed) {
  if (from.isMem()) {
    from.as<x86::Mem>().setSize(width);
  } else {
    from = low_part(from.as<x86::Gp>(), width);
  }
  if (width == kWord) {
    out_.emit(Id::kIdMov, to, from);
  } else if (is_signed) {
    out_.emit(width == 4 ? Id::kIdMovsxd : Id::kIdMovsx, to, from);
  } else {
    out_.emit(width == 4 ? Id::kIdMov : Id::kIdMovzx, to.r32(), from);
  }
}

void InstructionWriter::write_unary(const Instruction& instruction) {
  const Input& value = instruction.inputs[0];
  const Place work = workplace(instruction.result);
  const bool single = instruction.width == 4;
  // Several of these keep the upper part of their register, and would wait for its last writer.
  switch (instruction.operation) {
    case Operation::CountOnes:
      out_.emit(Id::kIdPopcnt, work.general(), general_or_memory(value, rax));
      break;
    case Operation::ByteSwap:
      move(out_, work, place_of(value));
      out_.bswap(work.general());
      break;
    case Operation::IntegerToFloat:
      out_.xorps(work.floating(), work.floating());
      out_.emit(single ? Id::kIdCvtsi2ss : Id::kIdCvtsi2sd, work.floating(), general(value, rax));
      break;
    case Operation::FloatToInteger:
      out_.emit(single ? Id::kIdCvttss2si : Id::kIdCvttsd2si, work.general(),
                floating(value, x86::xmm0));
      break;
    case Operation::ResizeFloat:
      move(out_, work, place_of(value));
      out_.emit(single ? Id::kIdCvtsd2ss : Id::kIdCvtss2sd, work.floating(), work.floating());
      break;
    case Operation::SquareRoot:
      move(out_, work, place_of(value));
      out_.emit(single ? Id::kIdSqrtss : Id::kIdSqrtsd, work.floating(), work.floating());
      break;
    case Operation::Round:
      move(out_, work, place_of(value));
      out_.emit(single ? Id::kIdRoundss : Id::kIdRoundsd, work.floating(), work.floating(),
                instruction.inputs[1].number);
      break;
    default:
      extend(work.general(), general_or_memory(value, rax), instruction.width,
             instruction.operation == Operation::SignExtend);
  }
  set(instruction.result, work);
}

void InstructionWriter::write_float(const Instruction& instruction, Mnemonic on_singles,
                                    Mnemonic on_doubles) {
  const Place work = workplace(instruction.result, instruction.inputs[1]);
  move(out_, work, place_of(instruction.inputs[0]));
  out_.emit(instruction.width == 4 ? on_singles : on_doubles, work.floating(),
            floating(instruction.inputs[1], x86::xmm1));
  set(instruction.result, work);
}

void InstructionWriter::write_select(const Instruction& instruction) {
  const x86::CondCode condition = test(instruction);
  const Place own = workplace(instruction.result, instruction.inputs[2]);
  const Place work = own.is_general() ? own : Place::of(rax);
  move(out_, work, place_of(instruction.inputs[3]));
  out_.emit(x86::Inst::cmovccFromCond(condition), work.general(),
            general_or_memory(instruction.inputs[2], rcx));
  set(instruction.result, work);
}

void InstructionWriter::write_load(const Instruction& instruction) {
  const x86::Mem source = address(instruction);
  const Place work = workplace(instruction.result);
  if (instruction.operation == Operation::Address) {
    out_.lea(work.general(), source);
  } else if (work.is_float()) {
    out_.emit(instruction.width == 4 ? Id::kIdMovss : Id::kIdMovsd, work.floating(), source);
  } else {
    extend(work.general(), source, instruction.width,
           instruction.operation != Operation::LoadUnsigned);
  }
  set(instruction.result, work);
}

void InstructionWriter::write_store(const Instruction& instruction) {
  const x86::Mem target = address(instruction);
  const Place value = place_of(instruction.inputs[2]);
  if (instruction.operation == Operation::Exchange) {
    move(out_, Place::of(rdx), value);
    out_.xchg(target, low_part(rdx, instruction.width));
    extend(rdx, rdx, instruction.width, true);
    set(instruction.result, Place::of(rdx));
  } else if (value.is_float()) {
    out_.emit(instruction.width == 4 ? Id::kIdMovss : Id::kIdMovsd, target, value.floating());
  } else if (value.is_immediate()) {
    out_.mov(target, value.number);
  } else {
    out_.mov(target, low_part(general(instruction.inputs[2], rdx), instruction.width));
  }
}

void InstructionWriter::write_call(const Instruction& instruction, RegisterSet saved) {
  const auto for_each_saved = [&](auto visit) {
    for (RegisterSet rest = saved; rest != 0; rest &= rest - 1)
      visit(Place{Place::Kind::Register, std::countr_zero(rest)},
            save_place_of(std::countr_zero(rest)));
  };
  for_each_saved([&](Place own, Place aside) { move(out_, aside, own); });
  std::vector<Move> moves;
  for (size_t i = 0; i < instruction.arguments.size(); ++i) {
    const Place argument = place_of(instruction.arguments[i]);
    if (i < kArgumentRegisters.size()) {
      moves.push_back({Place::of(kArgumentRegisters[i]), argument});
    } else {
      const auto beyond = static_cast<int64_t>(i - kArgumentRegisters.size());
      move(out_, {Place::Kind::Memory, beyond * kWord - frame_size_}, argument);
    }
  }
  move_all(out_, std::move(moves));
  out_.mov(rax, instruction.inputs[0].number);
  out_.call(rax);
  for_each_saved([&](Place own, Place aside) { move(out_, own, aside); });
  set(instruction.result, Place::of(rax));
  set(instruction.second, Place::of(rdx));
}

void InstructionWriter::write(uint32_t index, bool leaves_flags) {
  const Instruction& instruction = code_.instructions[index];
  const auto binary = [&](Mnemonic mnemonic) { write_binary(instruction, mnemonic, leaves_flags); };
  switch (instruction.operation) {
    using enum Operation;
    case Copy: return set(instruction.result, place_of(instruction.inputs[0]));
    case Add: return binary(Id::kIdAdd);
    case Subtract: return binary(Id::kIdSub);
    case Multiply: return binary(Id::kIdImul);
    case And: return binary(Id::kIdAnd);
    case Or: return binary(Id::kIdOr);
    case Xor: return binary(Id::kIdXor);
    case Crc32: return binary(Id::kIdCrc32);
    case ShiftLeft: return write_shift(instruction, Id::kIdShl);
    case ShiftRight: return write_shift(instruction, Id::kIdSar);
    case ShiftRightUnsigned: return write_shift(instruction, Id::kIdShr);
    case Divide:
    case Remainder: return write_division(instruction);
    case FloatAdd: return write_float(instruction, Id::kIdAddss, Id::kIdAddsd);
    case FloatSubtract: return write_float(instruction, Id::kIdSubss, Id::kIdSubsd);
    case FloatMultiply: return write_float(instruction, Id::kIdMulss, Id::kIdMulsd);
    case FloatDivide: return write_float(instruction, Id::kIdDivss, Id::kIdDivsd);
    case Compare: return store_condition(instruction.result, test(instruction));
    case Select: return write_select(instruction);
    case Address:
    case Load:
    case LoadUnsigned:
    case LoadAtomic: return write_load(instruction);
    case Store:
    case Exchange: return write_store(instruction);
    case Prefetch: out_.prefetcht0(address(instruction)); return;
    case Call: return write_call(instruction, allocation_.saved_around[index]);
    default: return write_unary(instruction);
  }
}

}  // namespace tine::compiler::fast
