#pragma once

#include <array>
#include <cstdint>

#include "runtime/join_table.hpp"
#include "storage/scan_spec.hpp"

namespace tine::runtime {

/// Which columns of a scan are the digits of a join's key.
struct JoinFilterSpec {
  static constexpr uint16_t kAbsent = UINT16_MAX;

  std::array<uint16_t, kMaxKeyDigits> columns{};  ///< Among those of a batch.
  std::array<uint8_t, kMaxKeyDigits> widths{};
  uint32_t digit_count = 0;
  bool drops_rows = true;
};

/// Tests a whole batch against a join's bitmap before the pipeline sees it. The loop has no
/// branches, so its cache misses overlap, which those of a row-by-row probe do not. One per worker.
class JoinFilter {
 public:
  JoinFilter(const JoinTable& table, const JoinFilterSpec& spec) : table_(&table), spec_(&spec) {}

  bool drops_rows() const { return spec_->drops_rows; }
  /// Refers to this object.
  storage::BatchFilter as_batch_filter();
  /// Starts loading the tuples that the batch's rows will probe, if they are unlikely to be cached.
  void prefetch(const storage::Batch& batch) const;

 private:
  /// A filter that drops too little rests for some batches.
  uint32_t narrow(const storage::ColumnData* columns, uint16_t* positions, uint32_t count);

  const JoinTable* table_;
  const JoinFilterSpec* spec_;
  float pass_rate_ = 0;
  uint32_t resting_batches_ = 0;
};

}  // namespace tine::runtime
