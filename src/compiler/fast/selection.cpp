#include "compiler/fast/selection.hpp"

#include <llvm/ADT/DenseMap.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Function.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/IntrinsicsX86.h>
#include <llvm/IR/Operator.h>
#include <llvm/IR/ProfDataUtils.h>
#include <algorithm>
#include <bit>
#include <cstring>

#include "base/error.hpp"
#include "compiler/fast/frame_fields.hpp"
#include "compiler/fast/tidying.hpp"

namespace tine::compiler::fast {
namespace {

using llvm::cast;
using llvm::dyn_cast;
using llvm::isa;
using Opcode = llvm::Instruction;

Error beyond_fast_tier(llvm::StringRef what) {
  return internal_error("the fast tier has no code for " + what.str());
}

std::optional<int64_t> integer_of(const llvm::Value* value) {
  const auto* constant = dyn_cast<llvm::ConstantInt>(value);
  if (!constant) return std::nullopt;
  return constant->getBitWidth() == 1 ? int64_t{constant->isOne()} : constant->getSExtValue();
}

int64_t bits_of(const llvm::Constant& constant) {
  if (const auto integer = integer_of(&constant)) return *integer;
  if (const auto* number = dyn_cast<llvm::ConstantFP>(&constant))
    return static_cast<int64_t>(number->getValueAPF().bitcastToAPInt().getZExtValue());
  if (constant.isNullValue() || isa<llvm::UndefValue>(constant)) return 0;
  const auto& formula = cast<llvm::ConstantExpr>(constant);
  const auto part = [&](unsigned i) {
    return static_cast<uint64_t>(bits_of(*formula.getOperand(i)));
  };
  switch (formula.getOpcode()) {
    case Opcode::IntToPtr:
    case Opcode::PtrToInt: return part(0);
    case Opcode::GetElementPtr:
    case Opcode::Add: return part(0) + part(1);
    case Opcode::Sub: return part(0) - part(1);
    default: throw beyond_fast_tier(formula.getOpcodeName());
  }
}

/// With whether the operands must change places.
std::pair<Relation, bool> relation_of(llvm::CmpInst::Predicate predicate) {
  using Compared = llvm::CmpInst;
  switch (predicate) {
    case Compared::ICMP_EQ: return {Relation::Equal, false};
    case Compared::ICMP_NE: return {Relation::NotEqual, false};
    case Compared::ICMP_SLT: return {Relation::Less, false};
    case Compared::ICMP_SLE: return {Relation::LessEqual, false};
    case Compared::ICMP_SGT: return {Relation::Greater, false};
    case Compared::ICMP_SGE: return {Relation::GreaterEqual, false};
    case Compared::ICMP_ULT: return {Relation::Below, false};
    case Compared::ICMP_UGT: return {Relation::Above, false};
    case Compared::FCMP_OEQ: return {Relation::Same, false};
    case Compared::FCMP_UNE: return {Relation::NotSame, false};
    case Compared::FCMP_OGT: return {Relation::Exceeds, false};
    case Compared::FCMP_OLT: return {Relation::Exceeds, true};
    case Compared::FCMP_OGE: return {Relation::AtLeast, false};
    case Compared::FCMP_OLE: return {Relation::AtLeast, true};
    case Compared::FCMP_UNO: return {Relation::Unordered, false};
    default: throw beyond_fast_tier(Compared::getPredicateName(predicate));
  }
}

Operation operation_of(const llvm::Instruction& binary) {
  switch (binary.getOpcode()) {
    case Opcode::Add: return Operation::Add;
    case Opcode::Sub: return Operation::Subtract;
    case Opcode::Mul: return Operation::Multiply;
    case Opcode::And: return Operation::And;
    case Opcode::Or: return Operation::Or;
    case Opcode::Xor: return Operation::Xor;
    case Opcode::Shl: return Operation::ShiftLeft;
    case Opcode::AShr: return Operation::ShiftRight;
    case Opcode::LShr: return Operation::ShiftRightUnsigned;
    case Opcode::SDiv: return Operation::Divide;
    case Opcode::SRem: return Operation::Remainder;
    case Opcode::FAdd: return Operation::FloatAdd;
    case Opcode::FSub: return Operation::FloatSubtract;
    case Opcode::FMul: return Operation::FloatMultiply;
    case Opcode::FDiv: return Operation::FloatDivide;
    default: throw beyond_fast_tier(binary.getOpcodeName());
  }
}

uint8_t width_of(const llvm::Value* value) { return bytes_of(*value->getType()); }

/// Whether its result has the bits of its operand, as temporaries hold them.
bool changes_nothing(const llvm::Instruction& instruction) {
  return isa<llvm::SExtInst, llvm::PtrToIntInst, llvm::IntToPtrInst>(instruction) ||
         (isa<llvm::ZExtInst>(instruction) && instruction.getOperand(0)->getType()->isIntegerTy(1));
}

class Selector {
 public:
  Code select(const llvm::Function& function) && {
    for (const llvm::Argument& parameter : function.args())
      code_.parameters.push_back(temporary_of(&parameter));
    for (const llvm::BasicBlock& block : function) block_numbers_[&block] = blocks_seen_++;
    code_.instructions.reserve(function.getInstructionCount());
    for (const llvm::Instruction& instruction : function.getEntryBlock()) {
      if (const auto* memory = dyn_cast<llvm::AllocaInst>(&instruction)) add_local(*memory);
    }
    for (const llvm::BasicBlock& block : function) {
      code_.blocks.push_back({static_cast<uint32_t>(code_.instructions.size())});
      for (const llvm::Instruction& instruction : block) translate(instruction);
      code_.blocks.back().end = code_.instructions.size();
    }
    tidy(code_);
    return std::move(code_);
  }

 private:
  /// Either it has a temporary for each field, from `first` on, or it lies in the frame.
  struct Local {
    std::optional<std::vector<FrameField>> fields;
    Temporary first = 0;
    uint32_t frame_offset = 0;
  };

  void add_local(const llvm::AllocaInst& memory) {
    Local local{fields_of(memory), static_cast<Temporary>(code_.temporaries.size()),
                code_.frame_bytes};
    if (local.fields) {
      for (const FrameField& field : *local.fields) new_temporary(field.type->isFloatingPointTy());
    } else {
      code_.frame_bytes += llvm::alignTo(memory.getAllocatedType()->getArrayNumElements(), 16);
    }
    locals_[&memory] = std::move(local);
  }

  Temporary new_temporary(bool is_float = false) {
    code_.temporaries.push_back({is_float});
    return code_.temporaries.size() - 1;
  }

  /// A pair has two in a row.
  Temporary temporary_of(const llvm::Value* value) {
    const auto [entry, is_new] = temporaries_.try_emplace(value);
    if (is_new) {
      entry->second = new_temporary(value->getType()->isFloatingPointTy());
      if (value->getType()->isStructTy()) new_temporary();
    }
    return entry->second;
  }

  Input input(const llvm::Value* value) {
    if (const auto* constant = dyn_cast<llvm::Constant>(value))
      return Input::constant(bits_of(*constant));
    if (isa<llvm::AllocaInst>(value)) return {Input::Kind::Frame, locals_[value].frame_offset};
    if (const auto* part = dyn_cast<llvm::ExtractValueInst>(value))
      return Input::of(temporary_of(part->getAggregateOperand()) + part->getIndices()[0]);
    const auto* instruction = dyn_cast<llvm::Instruction>(value);
    if (instruction && changes_nothing(*instruction)) return input(instruction->getOperand(0));
    return Input::of(temporary_of(value));
  }

  Instruction& add(Operation operation, Temporary result, std::array<Input, 4> inputs,
                   uint8_t width = 8) {
    return code_.instructions.emplace_back(Instruction{operation, result, inputs, width});
  }

  Input computed(Operation operation, std::array<Input, 4> inputs, uint8_t width = 8) {
    return Input::of(add(operation, new_temporary(), inputs, width).result);
  }

  /// An operation on 64 bits that may leave anything above the bits of a narrower result.
  void add_wrapping(Operation operation, const llvm::Value* result, std::array<Input, 4> inputs) {
    if (width_of(result) == 8) {
      add(operation, temporary_of(result), inputs);
    } else {
      add(Operation::SignExtend, temporary_of(result), {computed(operation, inputs)},
          width_of(result));
    }
  }

  Input as_unsigned(const llvm::Value* value) {
    if (width_of(value) == 8) return input(value);
    return computed(Operation::ZeroExtend, {input(value)}, width_of(value));
  }

  static const llvm::Value* without_displacement(const llvm::Value* pointer,
                                                 int64_t& displacement) {
    constexpr int64_t kLargestStep = 1 << 24;
    while (const auto* sum = dyn_cast<llvm::GetElementPtrInst>(pointer)) {
      const std::optional<int64_t> step = integer_of(sum->getOperand(1));
      if (!step || std::abs(*step) > kLargestStep) break;
      displacement += *step;
      pointer = sum->getPointerOperand();
    }
    return pointer;
  }

  /// Takes in an addition that only `user` needs, and an index's multiplication.
  Instruction& add_access(Operation operation, const llvm::Value* pointer,
                          const llvm::Instruction& user) {
    int64_t displacement = 0;
    const llvm::Value* base = without_displacement(pointer, displacement);
    Instruction access{.operation = operation};
    const auto* sum = dyn_cast<llvm::GetElementPtrInst>(base);
    if (sum && (sum == &user || (sum->hasOneUse() && sum->getParent() == user.getParent()))) {
      const llvm::Value* index = sum->getOperand(1);
      const auto* product = dyn_cast<llvm::MulOperator>(index);
      const int64_t factor = product ? integer_of(product->getOperand(1)).value_or(0) : 0;
      if (factor == 1 || factor == 2 || factor == 4 || factor == 8) {
        access.scale = factor;
        index = product->getOperand(0);
      }
      access.inputs[1] = input(index);
      base = without_displacement(sum->getPointerOperand(), displacement);
    }
    access.inputs[0] = input(base);
    access.displacement = displacement;
    return code_.instructions.emplace_back(std::move(access));
  }

  /// Visits the temporaries that stand for `size` bytes at `pointer`. False if those are memory.
  template <class Visit>
  bool for_each_field(const llvm::Value* pointer, int64_t size, Visit visit) {
    int64_t offset = 0;
    const auto local = locals_.find(without_displacement(pointer, offset));
    if (local == locals_.end() || !local->second.fields) return false;
    const std::vector<FrameField>& fields = *local->second.fields;
    for (auto field = std::ranges::lower_bound(fields, offset, {}, &FrameField::offset);
         field != fields.end() && field->offset < offset + size; ++field) {
      visit(local->second.first + (field - fields.begin()));
    }
    return true;
  }

  void translate_load(const llvm::LoadInst& load) {
    const Temporary result = temporary_of(&load);
    const auto copy = [&](Temporary field) { add(Operation::Copy, result, {Input::of(field)}); };
    if (for_each_field(load.getPointerOperand(), 1, copy)) return;
    Instruction& access = add_access(load.isAtomic() ? Operation::LoadAtomic : Operation::Load,
                                     load.getPointerOperand(), load);
    access.result = result;
    access.width = width_of(&load);
  }

  void translate_store(const llvm::StoreInst& store) {
    const Input value = input(store.getValueOperand());
    const uint8_t width = width_of(store.getValueOperand());
    const auto copy = [&](Temporary field) { add(Operation::Copy, field, {value}); };
    if (for_each_field(store.getPointerOperand(), width, copy)) return;
    Instruction& access = add_access(Operation::Store, store.getPointerOperand(), store);
    access.inputs[2] = value;
    access.width = width;
  }

  void translate_zero_extension(const llvm::Instruction& extension) {
    const llvm::Value* source = extension.getOperand(0);
    const Input narrow = input(source);
    Instruction* const last = code_.instructions.size() > code_.blocks.back().first
                                  ? &code_.instructions.back()
                                  : nullptr;
    if (last && last->operation == Operation::Load && narrow.is_temporary() &&
        last->result == narrow.temporary() && isa<llvm::LoadInst>(source) && source->hasOneUse()) {
      last->operation = Operation::LoadUnsigned;
      last->result = temporary_of(&extension);
    } else {
      add(Operation::ZeroExtend, temporary_of(&extension), {narrow}, width_of(source));
    }
  }

  Instruction& add_comparison(Operation operation, const llvm::CmpInst& comparison) {
    const auto [relation, swapped] = relation_of(comparison.getPredicate());
    const llvm::Value* left = comparison.getOperand(swapped);
    Instruction& test = add(operation, kNoTemporary,
                            {input(left), input(comparison.getOperand(!swapped))}, width_of(left));
    test.relation = relation;
    return test;
  }

  /// Compares again where that saves keeping the outcome in a register.
  Instruction& add_test(Operation operation, const llvm::Value* condition,
                        const llvm::Instruction& user) {
    const auto* inner = dyn_cast<llvm::Instruction>(condition);
    if (inner && inner->getOpcode() == Opcode::Xor && integer_of(inner->getOperand(1)) == 1) {
      Instruction& test = add_test(operation, inner->getOperand(0), user);
      test.relation = negation(test.relation);
      return test;
    }
    if (inner && isa<llvm::CmpInst>(inner) && inner->getParent() == user.getParent())
      return add_comparison(operation, *cast<llvm::CmpInst>(inner));
    return add(operation, kNoTemporary, {input(condition), Input::constant(0)});
  }

  void add_edge(const llvm::BasicBlock& from, const llvm::BasicBlock& to, bool unlikely) {
    Edge edge{block_numbers_[&to], unlikely};
    for (const llvm::PHINode& phi : to.phis())
      edge.assignments.push_back({temporary_of(&phi), input(phi.getIncomingValueForBlock(&from))});
    code_.blocks.back().edges.push_back(std::move(edge));
  }

  void translate_branch(const llvm::BranchInst& branch) {
    const std::optional<int64_t> known =
        branch.isConditional() ? integer_of(branch.getCondition()) : 1;
    if (known) {
      add(Operation::Jump, kNoTemporary, {});
      return add_edge(*branch.getParent(), *branch.getSuccessor(*known == 0), false);
    }
    add_test(Operation::Branch, branch.getCondition(), branch);
    uint64_t taken = 1;
    uint64_t not_taken = 1;
    llvm::extractBranchWeights(branch, taken, not_taken);
    add_edge(*branch.getParent(), *branch.getSuccessor(0), taken < not_taken);
    add_edge(*branch.getParent(), *branch.getSuccessor(1), not_taken < taken);
  }

  void translate_call(const llvm::CallInst& call) {
    const Temporary result = temporary_of(&call);
    Instruction& added = add(Operation::Call, result, {input(call.getCalledOperand())});
    if (call.getType()->isStructTy()) added.second = result + 1;
    for (const llvm::Value* argument : call.args()) added.arguments.push_back(input(argument));
  }

  void translate_zeroing(const llvm::IntrinsicInst& call) {
    const Input zero = Input::constant(0);
    const int64_t size = zeroed_bytes(call);
    const auto clear = [&](Temporary field) { add(Operation::Copy, field, {zero}); };
    if (for_each_field(call.getArgOperand(0), size, clear)) return;
    add(Operation::Call, kNoTemporary, {Input::constant(reinterpret_cast<int64_t>(&::memset))})
        .arguments = {input(call.getArgOperand(0)), zero, Input::constant(size)};
  }

  void translate_intrinsic(const llvm::IntrinsicInst& call) {
    const llvm::Value* value = call.getArgOperand(0);
    const auto plain = [&](Operation operation, Input other = {}) -> Instruction& {
      return add(operation, temporary_of(&call), {input(value), other}, width_of(value));
    };
    const auto checked = [&](Operation operation, Relation relation) {
      if (width_of(value) != 8) throw beyond_fast_tier("narrow checked arithmetic");
      Instruction& added = plain(operation, input(call.getArgOperand(1)));
      added.relation = relation;
      added.second = added.result + 1;
    };
    switch (call.getIntrinsicID()) {
      using namespace llvm::Intrinsic;
      case sadd_with_overflow: return checked(Operation::Add, Relation::Overflow);
      case ssub_with_overflow: return checked(Operation::Subtract, Relation::Overflow);
      case smul_with_overflow: return checked(Operation::Multiply, Relation::Overflow);
      case uadd_with_overflow: return checked(Operation::Add, Relation::Below);
      case llvm::Intrinsic::memset: return translate_zeroing(call);
      case prefetch: add_access(Operation::Prefetch, value, call); break;
      case x86_sse42_crc32_64_64: plain(Operation::Crc32, input(call.getArgOperand(1))); break;
      case ctpop: add(Operation::CountOnes, temporary_of(&call), {as_unsigned(value)}); break;
      case bswap:
        add(Operation::ShiftRight, temporary_of(&call),
            {computed(Operation::ByteSwap, {input(value)}),
             Input::constant(64 - 8 * width_of(value))});
        break;
      case llvm::Intrinsic::sqrt: plain(Operation::SquareRoot); break;
      case llvm::Intrinsic::roundeven: plain(Operation::Round, Input::constant(0)); break;
      case llvm::Intrinsic::floor: plain(Operation::Round, Input::constant(1)); break;
      case llvm::Intrinsic::ceil: plain(Operation::Round, Input::constant(2)); break;
      case llvm::Intrinsic::trunc: plain(Operation::Round, Input::constant(3)); break;
      default: throw beyond_fast_tier(call.getCalledFunction()->getName());
    }
  }

  void translate_binary(const llvm::Instruction& binary) {
    const Operation operation = operation_of(binary);
    const llvm::Value* left = binary.getOperand(0);
    const Input right = input(binary.getOperand(1));
    if (operation == Operation::ShiftRightUnsigned) {
      add_wrapping(operation, &binary, {as_unsigned(left), right});
    } else if (operation <= Operation::Multiply || operation == Operation::ShiftLeft) {
      add_wrapping(operation, &binary, {input(left), right});
    } else {
      add(operation, temporary_of(&binary), {input(left), right}, width_of(left));
    }
  }

  void translate_unary(const llvm::Instruction& unary) {
    const llvm::Value* source = unary.getOperand(0);
    const Input value = input(source);
    const Temporary result = temporary_of(&unary);
    const uint8_t width = width_of(&unary);
    switch (unary.getOpcode()) {
      case Opcode::ZExt: return translate_zero_extension(unary);
      case Opcode::Trunc: add(Operation::SignExtend, result, {value}, width); break;
      case Opcode::SIToFP: add(Operation::IntegerToFloat, result, {value}, width); break;
      case Opcode::FPToSI: add(Operation::FloatToInteger, result, {value}, width_of(source)); break;
      case Opcode::FPExt:
      case Opcode::FPTrunc: add(Operation::ResizeFloat, result, {value}, width); break;
      case Opcode::BitCast:
        if (unary.getType()->isIntegerTy()) return add_wrapping(Operation::Copy, &unary, {value});
        add(Operation::Copy, result, {value});
        break;
      case Opcode::FNeg: {
        const Input sign = Input::constant(static_cast<int64_t>(uint64_t{1} << (8 * width - 1)));
        add(Operation::Copy, result,
            {computed(Operation::Xor, {computed(Operation::Copy, {value}), sign})});
        break;
      }
      default: throw beyond_fast_tier(unary.getOpcodeName());
    }
  }

  void translate(const llvm::Instruction& instruction) {
    const auto operand = [&](unsigned index) { return input(instruction.getOperand(index)); };
    switch (instruction.getOpcode()) {
      case Opcode::Alloca:
      case Opcode::PHI:
      case Opcode::ExtractValue: return;
      case Opcode::Load: return translate_load(cast<llvm::LoadInst>(instruction));
      case Opcode::Store: return translate_store(cast<llvm::StoreInst>(instruction));
      case Opcode::Br: return translate_branch(cast<llvm::BranchInst>(instruction));
      case Opcode::Ret: add(Operation::Return, kNoTemporary, {operand(0)}); return;
      case Opcode::Unreachable: add(Operation::Trap, kNoTemporary, {}); return;
      case Opcode::Call:
        if (const auto* intrinsic = dyn_cast<llvm::IntrinsicInst>(&instruction))
          return translate_intrinsic(*intrinsic);
        return translate_call(cast<llvm::CallInst>(instruction));
      case Opcode::GetElementPtr:
        add_access(Operation::Address, &instruction, instruction).result =
            temporary_of(&instruction);
        return;
      case Opcode::ICmp:
      case Opcode::FCmp:
        add_comparison(Operation::Compare, cast<llvm::CmpInst>(instruction)).result =
            temporary_of(&instruction);
        return;
      case Opcode::Select: {
        Instruction& choice = add_test(Operation::Select, instruction.getOperand(0), instruction);
        choice.result = temporary_of(&instruction);
        choice.inputs[2] = operand(1);
        choice.inputs[3] = operand(2);
        return;
      }
      case Opcode::AtomicRMW: {
        Instruction& exchange =
            add_access(Operation::Exchange, instruction.getOperand(0), instruction);
        exchange.result = temporary_of(&instruction);
        exchange.inputs[2] = operand(1);
        exchange.width = width_of(&instruction);
        return;
      }
      default:
        if (instruction.isBinaryOp()) return translate_binary(instruction);
        if (!changes_nothing(instruction)) translate_unary(instruction);
    }
  }

  Code code_;
  llvm::DenseMap<const llvm::Value*, Temporary> temporaries_;
  llvm::DenseMap<const llvm::Value*, Local> locals_;
  llvm::DenseMap<const llvm::BasicBlock*, uint32_t> block_numbers_;
  uint32_t blocks_seen_ = 0;
};

}  // namespace

Code select_instructions(const llvm::Function& function) { return Selector().select(function); }

}  // namespace tine::compiler::fast
