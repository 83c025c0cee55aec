#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>

#include "base/function_ref.hpp"
#include "index/key.hpp"
#include "index/version_lock.hpp"

namespace tine::index {

/// An adaptive radix tree: an ordered set of (key, value) entries, where values are below 2^48.
/// All but destruction is safe from any number of threads. It never reads a table.
class Art {
 public:
  static constexpr uint64_t kMaxValue = (uint64_t{1} << 48) - 1;
  /// What find() says in place of a value.
  static constexpr uint64_t kNone = ~uint64_t{0};
  static constexpr uint64_t kSeveral = kNone - 1;

  enum class Inserted : uint8_t {
    Alone,
    Shared,   ///< Other values had this key. Of two racing inserts, at least one is told so.
    Present,  ///< The very entry was there, and nothing changed.
  };

  struct Statistics {
    size_t entries = 0;
    size_t bytes = 0;
  };

  Art() = default;
  Art(const Art&) = delete;
  Art& operator=(const Art&) = delete;
  ~Art();

  /// Throws, with the tree unchanged, if memory runs out or the key exceeds kMaxKeySize.
  Inserted insert(Key key, uint64_t value);

  /// Whether the entry was there.
  bool erase(Key key, uint64_t value) noexcept;
  /// Erases entries that lie in one node with this one, for which `take(value)` returns true. It
  /// leaves this entry, and perhaps others, without asking. That saves a descent for each where
  /// many neighbouring keys go at once.
  void erase_neighbours(Key key, uint64_t value, FunctionRef<bool(uint64_t)> take) noexcept;

  /// The only value of a whole key, kNone, or kSeveral: then a Cursor lists them.
  uint64_t find(Key key) const;

  /// find() for each key, with the descents interleaved so that their cache misses overlap.
  void find_batch(std::span<const Key> keys, uint64_t* values) const;

  /// Leaves the tree empty. Operations under way may still be in the one that it returns.
  std::unique_ptr<Art> take_entries();

  /// Walks the whole tree.
  Statistics statistics() const;

 private:
  friend class BulkLoader;
  friend class Cursor;

  VersionLock root_lock_;
  std::atomic<uint64_t> root_{0};
};

}  // namespace tine::index
