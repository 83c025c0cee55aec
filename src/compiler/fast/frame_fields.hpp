#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace llvm {
class AllocaInst;
class Instruction;
class Type;
}  // namespace llvm

namespace tine::compiler::fast {

/// A part of a frame's memory that can live in a register instead.
struct FrameField {
  int64_t offset = 0;
  int64_t size = 0;
  const llvm::Type* type = nullptr;
};

/// The fields of `memory`, by their offsets, if it is only ever read and written as those and
/// zeroed. Nothing if its address escapes or is computed with.
std::optional<std::vector<FrameField>> fields_of(const llvm::AllocaInst& memory);

/// How many bytes a store or a memset sets to zero; 0 for any other instruction.
int64_t zeroed_bytes(const llvm::Instruction& instruction);

/// Of a scalar. A Bool counts as one.
int64_t bytes_of(const llvm::Type& type);

}  // namespace tine::compiler::fast
