#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "index/slot.hpp"

namespace tine::index {

/// An entry in one word: its address and its size.
inline uint64_t reference_to(const char* entry, size_t size) {
  return reinterpret_cast<uint64_t>(entry) << 16 | size;
}

/// Builds the tree of one or more different entries by a most-significant-byte radix sort, which
/// overwrites `references`. Adds to `shared` the values that have their key in common with another.
Slot build_tree(std::span<uint64_t> references, unsigned threads, std::vector<uint64_t>& shared);

}  // namespace tine::index
