#pragma once

#include <cstdint>
#include <span>

#include "runtime/program.hpp"
#include "runtime/worker.hpp"
#include "storage/scan_spec.hpp"

namespace tine::runtime {

/// Narrows the batches of one worker's scan before the columns that it does not read are unpacked.
/// Its loops have no branches, so they neither mispredict nor wait for one cache miss at a time.
class ScanFilter {
 public:
  explicit ScanFilter(std::span<const uint16_t> inputs) : inputs_(inputs) {}
  virtual ~ScanFilter() = default;

  /// Refers to this object.
  storage::BatchFilter as_batch_filter();
  /// The share of rows that passed lately.
  float pass_rate() const { return pass_rate_; }

 protected:
  /// Keeps some of the positions, in order, and returns how many.
  virtual uint32_t narrow(const storage::ColumnData* columns, std::span<uint16_t> positions) = 0;

 private:
  std::span<const uint16_t> inputs_;
  float pass_rate_ = 0.5F;
};

struct ConditionSpec {
  /// (Worker*, const ColumnData*, uint16_t* positions, int64_t* count); null if there is none.
  const FunctionSlot* function = nullptr;
  std::span<const uint16_t> inputs;
};

/// The scan's own conditions that the storage kernels cannot evaluate, as generated code.
class ConditionFilter final : public ScanFilter {
 public:
  ConditionFilter(Worker& worker, const ConditionSpec& spec)
      : ScanFilter(spec.inputs), worker_(worker), function_(*spec.function) {}

 private:
  uint32_t narrow(const storage::ColumnData* columns, std::span<uint16_t> positions) override;

  Worker& worker_;
  const FunctionSlot& function_;
};

}  // namespace tine::runtime
