#include "runtime/constant_pool.hpp"

#include <algorithm>

namespace tine::runtime {

std::string_view ConstantPool::add_string(std::string_view text) {
  const std::span<char> copy = make_array<char>(text.size() + 1);
  text.copy(copy.data(), text.size());
  return {copy.data(), text.size()};
}

Datum ConstantPool::intern(Type type, const Datum& value) {
  if (value.is_null || type.physical() != Physical::String || value.string.is_inline())
    return value;
  return Datum::of_string(add_string(value.string.view()));
}

void* ConstantPool::allocate(size_t size, size_t alignment) {
  constexpr size_t kFirstBlock = 512;
  constexpr size_t kMostDoublings = 7;
  size_t offset = (used_ + alignment - 1) & ~(alignment - 1);
  if (blocks_.empty() || offset + size > blocks_.back().size()) {
    const size_t usual = kFirstBlock << std::min(blocks_.size(), kMostDoublings);
    blocks_.push_back(arena_->allocate(std::max(size, usual)));
    offset = 0;
  }
  used_ = offset + size;
  return blocks_.back().writable() + offset;
}

}  // namespace tine::runtime
