#include "compiler/fast/frame_fields.hpp"

#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>
#include <algorithm>
#include <tuple>

namespace tine::compiler::fast {
namespace {

/// Adds each access through `pointer`; a zeroing has no type. False if there is another use.
bool list_accesses(const llvm::Value& pointer, int64_t offset, std::vector<FrameField>& accesses) {
  return std::ranges::all_of(pointer.users(), [&](const llvm::User* user) {
    const auto& instruction = llvm::cast<llvm::Instruction>(*user);
    if (const auto* sum = llvm::dyn_cast<llvm::GetElementPtrInst>(user)) {
      const auto* step = llvm::dyn_cast<llvm::ConstantInt>(sum->getOperand(1));
      return step && list_accesses(*sum, offset + step->getSExtValue(), accesses);
    }
    if (const int64_t size = zeroed_bytes(instruction)) {
      accesses.push_back({offset, size});
      return true;
    }
    const auto* store = llvm::dyn_cast<llvm::StoreInst>(user);
    if (store ? store->getValueOperand() == &pointer : !llvm::isa<llvm::LoadInst>(user))
      return false;
    const llvm::Type* type = store ? store->getValueOperand()->getType() : user->getType();
    accesses.push_back({offset, bytes_of(*type), type});
    return !instruction.isAtomic();
  });
}

}  // namespace

int64_t bytes_of(const llvm::Type& type) {
  return type.isPointerTy() ? 8 : (type.getScalarSizeInBits() + 7) / 8;
}

int64_t zeroed_bytes(const llvm::Instruction& instruction) {
  if (const auto* fill = llvm::dyn_cast<llvm::MemSetInst>(&instruction))
    return llvm::cast<llvm::ConstantInt>(fill->getLength())->getSExtValue();
  const auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction);
  const auto* value = store ? llvm::dyn_cast<llvm::Constant>(store->getValueOperand()) : nullptr;
  return value && value->isNullValue() ? bytes_of(*value->getType()) : 0;
}

std::optional<std::vector<FrameField>> fields_of(const llvm::AllocaInst& memory) {
  std::vector<FrameField> accesses;
  if (!list_accesses(memory, 0, accesses)) return std::nullopt;
  std::ranges::sort(accesses, {}, &FrameField::offset);

  std::vector<FrameField> fields;
  for (const FrameField& access : accesses) {
    if (!access.type) continue;
    if (fields.empty() || fields.back().offset + fields.back().size <= access.offset) {
      fields.push_back(access);
    } else if (fields.back().offset != access.offset || fields.back().type != access.type) {
      return std::nullopt;
    }
  }
  const auto splits_a_field = [&](int64_t border) {
    const auto next = std::ranges::lower_bound(fields, border, {}, &FrameField::offset);
    return next != fields.begin() && next[-1].offset + next[-1].size > border;
  };
  for (const FrameField& access : accesses) {
    if (splits_a_field(access.offset) || splits_a_field(access.offset + access.size))
      return std::nullopt;
  }
  return fields;
}

}  // namespace tine::compiler::fast
