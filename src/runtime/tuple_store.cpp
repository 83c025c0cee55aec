#include "runtime/tuple_store.hpp"

#include <algorithm>

namespace tine::runtime {

TupleStore::TupleStore(Worker& worker, uint32_t tuple_size, bool shared)
    : team_(worker, shared), tuple_size_(tuple_size) {
  locals_.reserve(team_.size());
  for (uint32_t i = 0; i < team_.size(); ++i) locals_.push_back({TupleBuffer(tuple_size)});
}

void TupleStore::seal() {
  ranges_.clear();
  count_ = 0;
  for (const Local& local : locals_) {
    local.tuples.list_ranges(ranges_);
    count_ += local.tuples.count();
  }
}

bool TupleStore::replace_with(TupleStore& other) {
  // Generated code holds the addresses of the locals, so they stay where they are.
  std::ranges::swap_ranges(locals_, other.locals_);
  for (Local& local : other.locals_) local.tuples.clear();
  seal();
  return count_ > 0;
}

void TupleStore::adopt(char* tuples, size_t count) {
  constexpr size_t kMorselTuples = 16 << 10;
  for (Local& local : locals_) local.tuples = TupleBuffer(tuple_size_);
  ranges_.clear();
  for (size_t first = 0; first < count; first += kMorselTuples) {
    const size_t last = std::min(first + kMorselTuples, count);
    ranges_.push_back({tuples + first * tuple_size_, tuples + last * tuple_size_});
  }
  count_ = count;
}

}  // namespace tine::runtime
