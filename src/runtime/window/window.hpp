#pragma once

#include <deque>
#include <vector>

#include "runtime/sort/sorter.hpp"
#include "runtime/window/window_frame.hpp"
#include "runtime/window/window_spec.hpp"

namespace tine::runtime {

/// One of the rows that come first in a partition, among those that a worker has seen.
struct LeadingRow {
  int64_t order;  ///< Never falls as the window's first key moves on.
  char* tuple;
};

/// Sorts its tuples into partitions, and writes the functions' results into them.
class Window final : public Sorter {
 public:
  Window(Worker& worker, const WindowSpec* spec, bool shared)
      : Sorter(worker, &spec->sort, kNoLimit, shared), spec_(*spec) {}

  /// For a window that needs only so many leading rows: the tuple for a row that does not come
  /// after all of `leaders`. Those are sorted, and have no tuple while they are vacant.
  char* admit(Worker& worker, LeadingRow* leaders, size_t count, int64_t order);

  /// Ends the input. A morsel is then a run of whole partitions, or a part of a large one.
  void split();
  Morsels morsels() const override { return {static_cast<uint32_t>(pieces_.size())}; }

  /// Computes the results for a morsel, and gives its SortEntries.
  const TupleRange& evaluate(Worker& worker, uint32_t morsel) const;

 private:
  struct LargePartition {
    std::span<SortEntry> rows;
    std::vector<QueryArray<char>> totals;  ///< For each call; see shared_totals().
  };

  struct Piece {
    TupleRange entries;
    const LargePartition* part_of = nullptr;
  };

  void number_groups();
  /// The partition that holds this entry.
  std::span<SortEntry> partition_of(size_t entry) const;
  void add_piece(std::span<SortEntry> rows, const LargePartition* part_of);
  void add_large_partition(std::span<SortEntry> rows);
  void evaluate_rows(Worker& worker, std::span<const SortEntry> partition, RowSpan rows,
                     const LargePartition* large) const;

  const WindowSpec& spec_;
  std::deque<LargePartition> large_partitions_;
  std::vector<Piece> pieces_;
};

}  // namespace tine::runtime
