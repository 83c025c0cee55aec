#include "runtime/scan/scan_filter.hpp"

namespace tine::runtime {

storage::BatchFilter ScanFilter::as_batch_filter() {
  const auto narrow_and_count = [](void* context, const storage::ColumnData* columns,
                                   uint16_t* positions, uint32_t count) {
    auto& filter = *static_cast<ScanFilter*>(context);
    const uint32_t passed = filter.narrow(columns, {positions, count});
    filter.pass_rate_ +=
        (static_cast<float>(passed) / static_cast<float>(count) - filter.pass_rate_) / 4;
    return passed;
  };
  return {inputs_.data(), static_cast<uint32_t>(inputs_.size()), narrow_and_count, this};
}

uint32_t ConditionFilter::narrow(const storage::ColumnData* columns,
                                 std::span<uint16_t> positions) {
  auto count = static_cast<int64_t>(positions.size());
  const Scratch::Mark mark = worker_.scratch.mark();
  throw_if_failed(function_.call(&worker_, columns, positions.data(), &count));
  worker_.scratch.rewind(mark);
  return count;
}

}  // namespace tine::runtime
