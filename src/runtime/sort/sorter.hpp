#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/sort/tuple_order.hpp"
#include "runtime/tuple_store.hpp"

namespace tine::runtime {

struct SortSpec {
  uint32_t tuple_size = 0;
  std::span<const SortField> keys;
};

/// Sorts the tuples that its workers append. With a limit it keeps only the leading ones.
class Sorter : public TupleStore {
 public:
  static constexpr int64_t kNoLimit = -1;

  /// One worker's progress towards the leading rows.
  struct alignas(64) Cutoff {
    const char* last_kept = nullptr;  ///< If set, rows that sort after it are not needed.
    int64_t room = 0;                 ///< Counts the tuples left to append before prune().
  };

  Sorter(Worker& worker, const SortSpec* spec, int64_t limit, bool shared);

  Cutoff* cutoffs() noexcept { return cutoffs_.data(); }
  /// Drops this worker's tuples beyond the limit.
  void prune(Worker& worker);

  /// Ends the input, and gives the SortEntries in order.
  const TupleRange& sort();
  /// The same, but the entries become this store's morsels.
  void sort_into_morsels();

 protected:
  std::span<SortEntry> entries() const { return {entries_.data(), entries_.size()}; }

 private:
  void list_entries();

  const SortSpec& spec_;
  int64_t limit_;
  std::vector<Cutoff> cutoffs_;
  QueryArray<SortEntry> entries_;
  TupleRange sorted_;
};

}  // namespace tine::runtime
