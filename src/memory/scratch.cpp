#include "memory/scratch.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"

namespace tine {

struct alignas(16) Scratch::Block {
  static constexpr size_t kSmallest = size_t{8} << 10;
  static constexpr size_t kLargest = size_t{1} << 20;

  /// A first block is not counted, so that short statements run even when memory is full.
  static size_t charge_for(size_t size) { return size > kSmallest ? size : 0; }

  static Block* make(size_t size) {
    if (charge_for(size) > 0) charge_memory(size);
    ScopeExit refund([&] { refund_memory(charge_for(size)); });
    auto* block = new (::operator new(sizeof(Block) + size)) Block{nullptr, size};
    refund.dismiss();
    return block;
  }

  static void free(Block* block) {
    if (block && charge_for(block->size) > 0) refund_memory(block->size);
    ::operator delete(block);
  }

  char* begin() { return reinterpret_cast<char*>(this + 1); }

  Block* previous;
  size_t size;
};

Scratch::~Scratch() {
  reset();
  Block::free(spare_);
}

void Scratch::rewind(Mark mark) {
  while (block_ != mark.block) {
    Block* block = std::exchange(block_, block_->previous);
    if (block->size <= Block::kLargest && (!spare_ || spare_->size < block->size))
      std::swap(block, spare_);
    Block::free(block);
  }
  next_ = mark.next;
  end_ = block_ ? block_->begin() + block_->size : nullptr;
}

void Scratch::grow(size_t size) {
  Block* block = nullptr;
  if (spare_ && spare_->size >= size) {
    block = std::exchange(spare_, nullptr);
  } else {
    size = std::max(size, block_ ? std::min(2 * block_->size, Block::kLargest) : Block::kSmallest);
    block = Block::make(size);
  }
  block->previous = std::exchange(block_, block);
  next_ = block->begin();
  end_ = next_ + block->size;
}

}  // namespace tine
