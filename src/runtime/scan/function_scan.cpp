#include "runtime/scan/function_scan.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "runtime/execution.hpp"
#include "runtime/ordered_row_sender.hpp"

namespace tine::runtime {

FunctionRows::FunctionRows(Worker& worker, const FunctionScanSpec* spec, const Datum* arguments)
    : TupleStore(worker, spec->row_size(), false), spec_(*spec) {
  const Call call{.arguments = {arguments, spec_.arguments.size()},
                  .types = spec_.arguments,
                  .result = spec_.columns.empty() ? Type() : spec_.columns.front(),
                  .scratch = strings_,
                  .environment = *worker.execution->context.environment};
  spec_.function->implementation(call, *this);
  seal();
  if (first_bytes_ > 0)
    ranges_.insert(ranges_.begin(), {first_rows_.data(), first_rows_.data() + first_bytes_});
}

void FunctionRows::add_row(Row row) {
  check_interrupt(team_.leader());
  const bool is_early = first_bytes_ + tuple_size_ <= first_rows_.size();
  auto* values = reinterpret_cast<Datum*>(
      is_early ? &first_rows_[std::exchange(first_bytes_, first_bytes_ + tuple_size_)]
               : locals_.front().tuples.append());
  for (size_t i = 0; i < spec_.columns.size(); ++i) {
    values[i] = copy_to(strings_, spec_.columns[i], row[i]);
  }
}

int64_t Series::length(int64_t start, int64_t stop, int64_t step) {
  if (step == 0) throw Error(sqlstate::kInvalidParameterValue, "step size cannot equal zero");
  if (step > 0 ? stop < start : stop > start) return 0;
  return static_cast<int64_t>(std::min<__int128>((__int128{stop} - start) / step + 1, INT64_MAX));
}

Series::Series(Worker&, int64_t length)
    : length_(length), morsel_length_(std::max(kMorselLength, length_ / INT32_MAX)) {}

Morsels Series::morsels() const {
  return {static_cast<uint32_t>((length_ + morsel_length_ - 1) / morsel_length_)};
}

int64_t Series::first_of(uint32_t morsel) const noexcept {
  return static_cast<int64_t>(std::min(morsel * morsel_length_, length_));
}

}  // namespace tine::runtime
