#include "memory/scratch.hpp"

#include <algorithm>
#include <new>
#include <utility>

namespace tine {

struct alignas(16) Scratch::Block {
  static constexpr size_t kSmallest = size_t{8} << 10;
  static constexpr size_t kLargest = size_t{1} << 20;

  char* begin() { return reinterpret_cast<char*>(this + 1); }

  Block* previous;
  size_t size;
};

Scratch::~Scratch() {
  reset();
  ::operator delete(spare_);
}

void Scratch::rewind(Mark mark) {
  while (block_ != mark.block) {
    Block* block = std::exchange(block_, block_->previous);
    if (block->size <= Block::kLargest && (!spare_ || spare_->size < block->size))
      std::swap(block, spare_);
    ::operator delete(block);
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
    block = new (::operator new(sizeof(Block) + size)) Block{nullptr, size};
  }
  block->previous = std::exchange(block_, block);
  next_ = block->begin();
  end_ = next_ + block->size;
}

}  // namespace tine
