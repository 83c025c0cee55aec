#include "compiler/fast/tidying.hpp"

#include <algorithm>
#include <ranges>
#include <span>

namespace tine::compiler::fast {
namespace {

std::span<Instruction> instructions_of(Code& code, const BasicBlock& block) {
  return std::span(code.instructions).subspan(block.first, block.end - block.first);
}

/// Sends each edge past the blocks that only jump on.
void skip_empty_blocks(Code& code) {
  for (uint32_t number = code.blocks.size(); number-- > 0;) {
    for (Edge& edge : code.blocks[number].edges) {
      const BasicBlock& next = code.blocks[edge.block];
      const bool only_jumps = code.instructions[next.first].operation == Operation::Jump;
      if (!only_jumps || edge.block <= number || !edge.assignments.empty()) continue;
      // A loop keeps the one edge back that its body ends with.
      if (next.edges[0].block <= edge.block) continue;
      edge.assignments = next.edges[0].assignments;
      edge.block = next.edges[0].block;
    }
  }
}

std::vector<bool> reached_blocks(const Code& code, bool over_unlikely_edges) {
  std::vector<bool> reached(code.blocks.size());
  std::vector<uint32_t> pending{0};
  reached[0] = true;
  while (!pending.empty()) {
    const BasicBlock& block = code.blocks[pending.back()];
    pending.pop_back();
    for (const Edge& edge : block.edges) {
      if (reached[edge.block] || (edge.unlikely && !over_unlikely_edges)) continue;
      reached[edge.block] = true;
      pending.push_back(edge.block);
    }
  }
  return reached;
}

void drop_unreachable_blocks(Code& code) {
  const std::vector<bool> reached = reached_blocks(code, true);
  const std::vector<bool> warm = reached_blocks(code, false);
  std::vector<BasicBlock> kept;
  std::vector<uint32_t> new_numbers(code.blocks.size());
  for (size_t number = 0; number < code.blocks.size(); ++number) {
    if (!reached[number]) continue;
    new_numbers[number] = kept.size();
    kept.emplace_back(std::move(code.blocks[number])).cold = !warm[number];
  }
  for (BasicBlock& block : kept) {
    for (Edge& edge : block.edges) edge.block = new_numbers[edge.block];
  }
  code.blocks = std::move(kept);
}

void count_reads(Code& code) {
  const auto count = [&](Temporary temporary) { ++code.temporaries[temporary].reads; };
  for (const BasicBlock& block : code.blocks) {
    for (const Instruction& instruction : instructions_of(code, block))
      instruction.for_each_read(count);
    for (const Edge& edge : block.edges) {
      for (const auto& [target, source] : edge.assignments) {
        if (source.is_temporary()) count(source.temporary());
      }
    }
  }
}

/// Backwards, so that what only a dropped instruction has read goes too.
void drop_unread_results(Code& code) {
  const auto uncount = [&](Temporary temporary) { --code.temporaries[temporary].reads; };
  const auto is_unread = [&](Temporary temporary) {
    return temporary == kNoTemporary || code.temporaries[temporary].reads == 0;
  };
  for (BasicBlock& block : std::views::reverse(code.blocks)) {
    for (Edge& edge : block.edges) {
      std::erase_if(edge.assignments, [&](const Assignment& assignment) {
        if (!is_unread(assignment.target)) return false;
        if (assignment.source.is_temporary()) uncount(assignment.source.temporary());
        return true;
      });
    }
    uint32_t first_kept = block.end;
    for (uint32_t index = block.end; index-- > block.first;) {
      Instruction& instruction = code.instructions[index];
      if (is_unread(instruction.second)) instruction.second = kNoTemporary;
      if (instruction.operation < Operation::LoadAtomic && is_unread(instruction.result) &&
          is_unread(instruction.second)) {
        instruction.for_each_read(uncount);
      } else if (--first_kept != index) {
        code.instructions[first_kept] = std::move(instruction);
      }
    }
    block.first = first_kept;
  }
}

}  // namespace

void tidy(Code& code) {
  skip_empty_blocks(code);
  drop_unreachable_blocks(code);
  count_reads(code);
  drop_unread_results(code);
}

}  // namespace tine::compiler::fast
