#include "memory/scratch.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "memory/charged.hpp"

namespace tine {

struct alignas(16) Scratch::Block {
  static constexpr size_t kSmallest = size_t{8} << 10;
  /// With this header, one huge page.
  static constexpr size_t kLargest = kSmallestMappedBytes - 16;
  static constexpr size_t kLargestKeptIdle = size_t{32} << 10;

  /// A first block is not counted, so that short statements run even when memory is full.
  static bool is_charged(size_t size) { return size > kSmallest; }

  static Block* make(size_t size) {
    const size_t bytes = sizeof(Block) + size;
    return new (is_charged(size) ? charged_new(bytes) : ::operator new(bytes)) Block{nullptr, size};
  }

  static void free(Block* block) {
    if (block && is_charged(block->size)) return charged_delete(block, sizeof(Block) + block->size);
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

void Scratch::reset() {
  rewind({});
  if (spare_ && spare_->size > Block::kLargestKeptIdle) Block::free(std::exchange(spare_, nullptr));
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
