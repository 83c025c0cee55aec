#pragma once

#include <array>
#include <cstdint>

#include "runtime/join/join_table.hpp"
#include "runtime/scan/scan_filter.hpp"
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

/// Tests a batch against the bitmap of a join further up. It is free to let any row pass, and
/// rests for some batches when nearly all do.
class JoinFilter final : public ScanFilter {
 public:
  JoinFilter(const JoinTable& table, const JoinFilterSpec& spec)
      : ScanFilter({spec.columns.data(), spec.digit_count}), table_(&table), spec_(&spec) {}

  bool drops_rows() const { return spec_->drops_rows; }
  /// Starts loading the tuples that the batch's rows will probe, if they are unlikely to be cached.
  void prefetch(const storage::Batch& batch) const;

 private:
  uint32_t narrow(const storage::ColumnData* columns, std::span<uint16_t> positions) override;

  const JoinTable* table_;
  const JoinFilterSpec* spec_;
  uint32_t resting_batches_ = 0;
};

}  // namespace tine::runtime
