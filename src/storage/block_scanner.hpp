#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "memory/block.hpp"
#include "storage/column_filter.hpp"
#include "storage/column_reader.hpp"
#include "storage/scan_spec.hpp"
#include "storage/table.hpp"

namespace tine::storage {

/// Turns blocks into batches: filters on the encoded data, then unpacks what is left. Between
/// seek() and select() the transaction layer says which rows exist, and patches older values in.
class BlockScanner {
 public:
  void open(const Table& table, const ScanSpec& spec);

  /// Returns false if summaries rule the block out.
  bool seek(const Chunk& chunk, uint32_t begin, uint32_t count);

  std::span<ColumnReader> readers() { return readers_; }
  /// Null if the scan does not read the column.
  ColumnReader* reader_of(ColumnId column) {
    return reader_index_[column] == kUnread ? nullptr : &readers_[reader_index_[column]];
  }

  /// The batch of those rows in `mask` that pass, or null. It changes the mask.
  const Batch* select(BlockMask& mask);

 private:
  static constexpr uint16_t kUnread = UINT16_MAX;

  void add_reader(const Table& table, ColumnId column);
  bool is_worth_testing(const Restriction& restriction, const BlockMask& mask);
  uint32_t apply_restrictions(BlockMask& mask);
  bool read_extremes();

  ScanSpec spec_;
  std::vector<ColumnReader> readers_;
  std::vector<uint16_t> reader_index_;
  std::vector<ColumnFilter> filters_;  ///< Spare ones at the end keep their buffers.
  std::vector<ColumnData> columns_;
  Block buffers_;
  uint32_t rows_ = 0;  ///< Of the block.
  Batch batch_;        ///< While it stands for a whole block, `positions_` has all positions.
  alignas(64) uint16_t positions_[kBlockRows + 8];
};

}  // namespace tine::storage
