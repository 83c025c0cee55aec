#include "runtime/scan/index_access.hpp"

#include <algorithm>

namespace tine::runtime {

void IndexWalk::open(const Context& context, const IndexAccess& access, const Datum* keys) {
  const Datum* bounds = keys + access.prefix_count;
  const mvcc::KeyRange range{.prefix = keys,
                             .lower = access.has_lower ? bounds : nullptr,
                             .upper = access.has_upper ? bounds + access.has_lower : nullptr,
                             .prefix_count = access.prefix_count,
                             .lower_inclusive = access.lower_inclusive,
                             .upper_inclusive = access.upper_inclusive,
                             .backward = access.backward};
  cursor_.open(*access.index, *context.view, context.transaction, range, access.columns);
  taken_ = held_ = 0;
  exhausted_ = false;
}

void IndexWalk::read_ahead(const IndexAccess& access) {
  // Batches start small, for the sake of a LIMIT above.
  constexpr size_t kFirstBatch = 4;
  const size_t width = access.columns.size();
  const size_t wanted = held_ == 0 ? kFirstBatch : Lookahead::kMostRows;
  const size_t batch = std::min(wanted, kMostDatums / width);
  for (taken_ = held_ = 0; held_ < batch && !exhausted_;) {
    row_ids_[held_] = cursor_.next(rows_ + held_ * width);
    exhausted_ = row_ids_[held_] == mvcc::kNoRow;
    held_ += !exhausted_;
  }
  access.lookahead->prefetch(fixed_, rows_, width, held_);
}

}  // namespace tine::runtime
