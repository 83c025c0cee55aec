#include "compiler/fast/assembly.hpp"

#include <llvm/IR/Module.h>
#include <cstring>
#include <string>

#include "base/error.hpp"
#include "compiler/fast/instructions.hpp"
#include "compiler/fast/selection.hpp"

namespace tine::compiler::fast {
namespace {

/// asmjit is built without exceptions, so its first complaint waits here.
struct FirstError final : asmjit::ErrorHandler {
  void handleError(asmjit::Error, const char* text, asmjit::BaseEmitter*) override {
    if (message.empty()) message = text;
  }

  std::string message;
};

/// Lays out the blocks of one function, the cold ones last, and connects them.
class BlockWriter {
 public:
  BlockWriter(x86::Assembler& out, const Code& code, const Allocation& allocation)
      : out_(out), code_(code), instructions_(out, code, allocation) {
    for (size_t i = 0; i < code.blocks.size(); ++i) labels_.push_back(out.newLabel());
  }

  void write() {
    std::vector<uint32_t> order;
    for (const bool cold : {false, true}) {
      for (uint32_t number = 0; number < code_.blocks.size(); ++number) {
        if (code_.blocks[number].cold == cold) order.push_back(number);
      }
    }
    instructions_.enter();
    for (size_t i = 0; i < order.size(); ++i)
      write_block(order[i], i + 1 < order.size() ? order[i + 1] : kNowhere);
    for (const auto& [label, edge] : detours_) {
      out_.bind(label);
      follow(*edge, kNowhere);
    }
  }

 private:
  static constexpr uint32_t kNowhere = UINT32_MAX;

  /// Whether the block only branches on the overflow of the instruction before.
  bool branches_on_flags(const BasicBlock& block) const {
    const Instruction& last = code_.instructions[block.end - 1];
    if (last.operation != Operation::Branch || block.end - block.first < 2) return false;
    const Instruction& before = code_.instructions[block.end - 2];
    return before.operation <= Operation::Multiply && last.inputs[0].is_temporary() &&
           last.inputs[0].temporary() == before.second &&
           code_.temporaries[before.second].reads == 1 && last.relation <= Relation::NotEqual &&
           is_zero(last.inputs[1]);
  }

  static bool is_zero(const Input& input) {
    return input.kind == Input::Kind::Constant && input.number == 0;
  }

  void write_block(uint32_t number, uint32_t next) {
    const BasicBlock& block = code_.blocks[number];
    const bool on_flags = branches_on_flags(block);
    out_.bind(labels_[number]);
    for (uint32_t index = block.first; index + 1 < block.end; ++index)
      instructions_.write(index, on_flags && index + 2 == block.end);

    const Instruction& last = code_.instructions[block.end - 1];
    if (last.operation == Operation::Return) return instructions_.leave(last.inputs[0]);
    if (last.operation == Operation::Jump) return follow(block.edges[0], next);
    if (last.operation == Operation::Trap) {
      out_.ud2();
    } else if (on_flags) {
      const Relation failed = code_.instructions[block.end - 2].relation;
      branch(InstructionWriter::condition_of(
                 last.relation == Relation::NotEqual ? failed : negation(failed)),
             block, next);
    } else {
      branch(instructions_.test(last), block, next);
    }
  }

  void branch(x86::CondCode condition, const BasicBlock& block, uint32_t next) {
    const bool falls_to_first =
        block.edges[0].block == next || (block.edges[1].block != next && block.edges[1].unlikely);
    const Edge& taken = block.edges[falls_to_first];
    asmjit::Label target = labels_[taken.block];
    if (!taken.assignments.empty()) target = detours_.emplace_back(out_.newLabel(), &taken).first;
    out_.j(falls_to_first ? x86::negateCond(condition) : condition, target);
    follow(block.edges[!falls_to_first], next);
  }

  void follow(const Edge& edge, uint32_t next) {
    instructions_.assign(edge.assignments);
    if (edge.block != next) out_.jmp(labels_[edge.block]);
  }

  x86::Assembler& out_;
  const Code& code_;
  InstructionWriter instructions_;
  std::vector<asmjit::Label> labels_;
  /// For the edges that a conditional jump takes, and that have assignments to make.
  std::vector<std::pair<asmjit::Label, const Edge*>> detours_;
};

}  // namespace

jit::LinkedCode assemble(runtime::CodeArena& arena, const ir::Module& module) {
  FirstError error;
  asmjit::CodeHolder holder;
  holder.init(asmjit::Environment::host());
  holder.setErrorHandler(&error);
  x86::Assembler out(&holder);

  std::vector<size_t> starts;
  for (const ir::Module::Entry& entry : module.functions()) {
    const Code code = select_instructions(*llvm::unwrap(module.handle())->getFunction(entry.name));
    out.align(asmjit::AlignMode::kCode, 16);
    starts.push_back(out.offset());
    BlockWriter(out, code, allocate_registers(code)).write();
  }
  if (!error.message.empty())
    throw internal_error("could not assemble generated code: " + error.message);

  // All jumps are relative and all other addresses are constants, so the bytes run anywhere.
  jit::LinkedCode linked{arena.allocate(out.offset())};
  std::memcpy(linked.memory.writable(), out.bufferData(), out.offset());
  for (const size_t start : starts)
    linked.addresses.push_back(const_cast<char*>(linked.memory.executable()) + start);
  return linked;
}

}  // namespace tine::compiler::fast
