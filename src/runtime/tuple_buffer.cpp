#include "runtime/tuple_buffer.hpp"

#include <algorithm>
#include <bit>

namespace tine::runtime {
namespace {

constexpr size_t kFirstTupleBlockSize = 4 << 10;
/// A block is also a morsel for whoever reads the tuples.
constexpr size_t kLargestTupleBlockSize = 256 << 10;

}  // namespace

void TupleBuffer::grow() {
  const size_t wanted = blocks_.empty()
                            ? kFirstTupleBlockSize
                            : std::min(blocks_.back().size() * 2, kLargestTupleBlockSize);
  blocks_.emplace_back(Placement::Query, std::max(wanted, std::bit_ceil(size_t{tuple_size_} * 4)));
  free_ = whole(blocks_.back());
}

void TupleBuffer::clear() {
  if (blocks_.empty()) return;
  blocks_.resize(1);
  free_ = whole(blocks_.front());
}

size_t TupleBuffer::count() const {
  size_t bytes = 0;
  for (const Block& block : blocks_) {
    const TupleRange range = used(block);
    bytes += range.end - range.begin;
  }
  return bytes / tuple_size_;
}

void TupleBuffer::list_ranges(std::vector<TupleRange>& ranges) const {
  for (const Block& block : blocks_) {
    const TupleRange range = used(block);
    if (range.begin != range.end) ranges.push_back(range);
  }
}

}  // namespace tine::runtime
