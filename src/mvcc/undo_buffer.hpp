#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "memory/block.hpp"
#include "memory/mapping.hpp"
#include "memory/write_cards.hpp"
#include "mvcc/garbage.hpp"

namespace tine::mvcc {

/// Where a session's versions are made, one transaction after another. A rollback does not take
/// memory back, since a reader may still be on an undone version.
class UndoBuffer {
 public:
  explicit UndoBuffer(Garbage& garbage) : garbage_(garbage) {}

  /// Aligned to 8 bytes.
  char* allocate(size_t size) {
    size = round_up(size, 8);
    if (size > static_cast<size_t>(end_ - next_)) [[unlikely]]
      return allocate_block(size);
    return std::exchange(next_, next_ + size);
  }

  /// A copy of a long string. A vector's heap may be compacted or frozen away while a version still
  /// needs the old value.
  String keep(const String& string) {
    const std::string_view text = string.view();
    char* const copy = allocate(text.size());
    return String({copy, text.copy(copy, text.size())});
  }

  /// Says that all which was allocated so far has been filled, for the sake of the next fork.
  void note_written() {
    if (!unnoted_elsewhere_.empty()) [[unlikely]] {
      for (const std::span<char> piece : unnoted_elsewhere_)
        WriteCards::mark_range(piece.data(), piece.size());
      unnoted_elsewhere_.clear();
    }
    WriteCards::mark_range(unnoted_, next_ - unnoted_);
    unnoted_ = next_;
  }

  size_t full_blocks() const { return full_.size(); }
  /// Ends a transaction, with `writes` if it committed.
  void finish(const WriteSet* writes) {
    // What follows the last version is for the main process alone.
    unnoted_ = next_;
    unnoted_elsewhere_.clear();
    if (writes || !full_.empty()) garbage_.add(writes, full_);
  }
  /// Gives up the current block too, between transactions.
  void close() {
    if (current_) full_.push_back(std::move(current_));
    next_ = end_ = nullptr;
    finish(nullptr);
  }

 private:
  char* allocate_block(size_t size) {
    // A large piece gets a block to itself, so that the current one is not cut short.
    const bool alone = size > kUndoBlockSize / 4;
    Block block = garbage_.take_block(alone ? size : kUndoBlockSize);
    char* const memory = block.data();
    unnoted_elsewhere_.push_back(alone ? std::span(memory, size) : std::span(unnoted_, next_));
    if (!alone) {
      unnoted_ = memory;
      next_ = memory + size;
      end_ = memory + block.size();
      std::swap(block, current_);
    }
    if (block) full_.push_back(std::move(block));
    return memory;
  }

  char* next_ = nullptr;
  char* end_ = nullptr;
  char* unnoted_ = nullptr;  ///< From here to `next_`.
  std::vector<std::span<char>> unnoted_elsewhere_;
  Garbage& garbage_;
  Block current_;
  std::vector<Block> full_;
};

}  // namespace tine::mvcc
