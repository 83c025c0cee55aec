#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "memory/block.hpp"

namespace tine::runtime {

/// Consecutive tuples of one size.
struct TupleRange {
  char* begin = nullptr;
  char* end = nullptr;
};

/// Tuple sizes are multiples of 4, and mostly too small to be worth a call.
inline void copy_tuple(char* to, const char* from, size_t size) {
  if (size < 8) {
    std::memcpy(to, from, 4);
  } else if (size <= 16) {
    std::memcpy(to, from, 8);
    std::memcpy(to + size - 8, from + size - 8, 8);
  } else if (size <= 32) {
    std::memcpy(to, from, 16);
    std::memcpy(to + size - 16, from + size - 16, 16);
  } else {
    std::memcpy(to, from, size);
  }
}

/// Tuples of one size that one thread appends. They never move.
class TupleBuffer {
 public:
  explicit TupleBuffer(uint32_t tuple_size) : tuple_size_(tuple_size) {}

  /// Room for one tuple, uninitialised.
  char* append() {
    if (free_.begin == free_.end) [[unlikely]]
      grow();
    char* tuple = free_.begin;
    free_.begin += tuple_size_;
    return tuple;
  }
  /// Adds a block. Generated code appends inline, and calls this when the free range is empty.
  void grow();
  /// Forgets the tuples, but keeps the first block.
  void clear();

  uint32_t tuple_size() const { return tuple_size_; }
  size_t count() const;
  /// Adds the ranges that hold the tuples, in order; none is empty.
  void list_ranges(std::vector<TupleRange>& ranges) const;

  template <class Visit>
  void for_each(Visit visit) const {
    for (const Block& block : blocks_) {
      const TupleRange range = used(block);
      for (char* tuple = range.begin; tuple != range.end; tuple += tuple_size_) visit(tuple);
    }
  }

 private:
  TupleRange whole(const Block& block) const {
    return {block.data(), block.data() + block.size() / tuple_size_ * tuple_size_};
  }
  TupleRange used(const Block& block) const {
    return &block == &blocks_.back() ? TupleRange{block.data(), free_.begin} : whole(block);
  }

  TupleRange free_;  ///< First, where generated code expects it.
  uint32_t tuple_size_;
  std::vector<Block> blocks_;
};

/// An uninitialised array in query memory, which is pooled and lies on huge pages.
template <class T>
class QueryArray {
 public:
  QueryArray() = default;
  explicit QueryArray(size_t size)
      : block_(Placement::Query, (size + 1) * sizeof(T)), size_(size) {}

  T* data() const { return block_.as<T>(); }
  size_t size() const { return size_; }
  T* begin() const { return data(); }
  T* end() const { return data() + size_; }
  T& operator[](size_t index) const { return data()[index]; }

 private:
  Block block_;
  size_t size_ = 0;
};

}  // namespace tine::runtime
