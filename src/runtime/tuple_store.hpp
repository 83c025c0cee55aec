#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/pipeline.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::runtime {

/// Materialised rows: each worker appends to a buffer of its own, and after seal() any number of
/// readers take them range by range.
class TupleStore : public MorselSource {
 public:
  struct alignas(64) Local {
    TupleBuffer tuples;
  };

  TupleStore(Worker& worker, uint32_t tuple_size, bool shared);

  Local* locals() noexcept { return locals_.data(); }
  void seal();
  /// Takes over the tuples of `other`, which becomes empty, and seals. False if there are none.
  bool replace_with(TupleStore& other);

  Morsels morsels() const override { return {static_cast<uint32_t>(ranges_.size())}; }
  const TupleRange& range(uint32_t morsel) const noexcept { return ranges_[morsel]; }

 protected:
  size_t count() const { return count_; }
  /// Replaces the tuples by an array that the caller keeps.
  void adopt(char* tuples, size_t count);

  Team team_;
  uint32_t tuple_size_;
  std::vector<Local> locals_;
  std::vector<TupleRange> ranges_;

 private:
  size_t count_ = 0;
};

}  // namespace tine::runtime
