#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "storage/access_sample.hpp"
#include "storage/layout.hpp"

namespace tine::observer {

/// Learns which of a table's columns to store side by side. It keeps a fading memory of access
/// patterns, and merges the columns that a pattern uses as long as the cache misses saved for
/// single rows outweigh what scans must read in vain.
class LayoutAdvisor {
 public:
  struct Situation {
    std::span<const storage::ColumnSpec> columns;
    uint64_t rows;
    /// Whether columns that are not written will freeze, which makes grouping them pointless.
    bool freezes;
  };

  /// Takes one period's sample. Returns a layout if it has been clearly better than `current` for
  /// two periods in a row, so that a workload which swings back and forth changes nothing.
  std::optional<storage::Layout> advise(const storage::AccessCounts& sample,
                                        const Situation& situation, const storage::Layout& current);

 private:
  void remember(const storage::AccessCounts& sample, std::span<const storage::ColumnSpec> columns);

  storage::AccessCounts rates_;  ///< Rows a period.
  uint32_t periods_better_ = 0;
};

}  // namespace tine::observer
