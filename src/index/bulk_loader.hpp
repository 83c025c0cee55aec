#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "index/art.hpp"

namespace tine::index {

/// Entries on their way into a tree, in any order. Each thread collects batches of its own.
class EntryBatch {
 public:
  /// Throws if the key exceeds kMaxKeySize.
  void add(Key key, uint64_t value);
  size_t size() const { return sizes_.size(); }
  /// The memory that collecting and sorting take, without the tree's.
  size_t bytes() const { return bytes_.capacity() + kSortingBytes * size(); }

  /// One by one. Returns the values that share their key with another, leaving out at most one for
  /// each key.
  std::vector<uint64_t> insert_into(Art& tree) const;

 private:
  friend class BulkLoader;

  static constexpr size_t kMargin = sizeof(uint64_t);  ///< The room that make_terminal() reads.
  static constexpr size_t kSortingBytes = 2 * sizeof(uint64_t) + 2 * sizeof(uint16_t);

  std::string bytes_ = std::string(kMargin, '\0');
  std::vector<uint16_t> sizes_;
};

/// Builds a tree bottom-up, each node at its final size.
class BulkLoader {
 public:
  /// As EntryBatch::insert_into() for all the batches, on up to `threads` threads. It falls back on
  /// that if the tree is not empty. Polls the statement's interrupt.
  static std::vector<uint64_t> load(Art& tree, std::span<const EntryBatch> batches,
                                    unsigned threads);

 private:
  /// Returns false if the tree has got an entry meanwhile.
  static bool build(Art& tree, std::span<const EntryBatch> batches, unsigned threads,
                    std::vector<uint64_t>& shared);
};

}  // namespace tine::index
