#pragma once

#include <cstdint>

#include "mvcc/index.hpp"
#include "runtime/execution.hpp"
#include "runtime/scan/lookahead.hpp"

// What compiled index scans call.

namespace tine::runtime {

/// What is fixed about an index scan.
struct IndexAccess {
  const mvcc::Index* index = nullptr;
  mvcc::Columns columns;
  uint32_t prefix_count = 0;
  bool has_lower = false;
  bool has_upper = false;
  bool lower_inclusive = true;
  bool upper_inclusive = true;
  bool backward = false;
  const Lookahead* lookahead = nullptr;
};

/// For a whole key of a unique index.
inline mvcc::RowId look_up_key(const Context& context, const IndexAccess& access, const Datum* key,
                               Datum* out) {
  return access.index->lookup(*context.view, context.transaction, key, access.columns, out);
}

/// A scan of a key range. It lives in a generated frame and needs no construction.
class IndexWalk {
 public:
  /// Rows of more columns than this are not read ahead.
  static constexpr size_t kMostDatums = 64;

  /// For IndexAccess::lookahead.
  void set_fixed(const Datum* fixed) noexcept { fixed_ = fixed; }
  /// `keys` holds the prefix, then the bounds that there are.
  void open(const Context& context, const IndexAccess& access, const Datum* keys);

  /// Fetches the next row's columns into `out`, or returns kNoRow.
  mvcc::RowId next(const Context& context, const IndexAccess& access, Datum* out) {
    context.interrupt->check();
    if (access.lookahead == nullptr) return cursor_.next(out);
    if (taken_ == held_) read_ahead(access);
    if (held_ == 0) return mvcc::kNoRow;
    const size_t width = access.columns.size();
    for (size_t i = 0; i < width; ++i) out[i] = rows_[taken_ * width + i];
    return row_ids_[taken_++];
  }

 private:
  void read_ahead(const IndexAccess& access);

  const Datum* fixed_;
  size_t taken_;
  size_t held_;
  bool exhausted_;
  mvcc::RowId row_ids_[Lookahead::kMostRows];
  Datum rows_[kMostDatums];
  mvcc::IndexCursor cursor_;
};

}  // namespace tine::runtime
