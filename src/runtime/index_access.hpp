#pragma once

#include <cstdint>

#include "mvcc/index.hpp"
#include "runtime/execution.hpp"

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
};

/// For a whole key of a unique index.
inline mvcc::RowId look_up_key(const Context& context, const IndexAccess& access, const Datum* key,
                               Datum* out) {
  return access.index->lookup(*context.view, context.transaction, key, access.columns, out);
}

/// `keys` holds the prefix, then the bounds that there are.
inline void open_index_cursor(const Context& context, const IndexAccess& access, const Datum* keys,
                              mvcc::IndexCursor& cursor) {
  const Datum* bounds = keys + access.prefix_count;
  const mvcc::KeyRange range{.prefix = keys,
                             .lower = access.has_lower ? bounds : nullptr,
                             .upper = access.has_upper ? bounds + access.has_lower : nullptr,
                             .prefix_count = access.prefix_count,
                             .lower_inclusive = access.lower_inclusive,
                             .upper_inclusive = access.upper_inclusive,
                             .backward = access.backward};
  cursor.open(*access.index, *context.view, context.transaction, range, access.columns);
}

inline mvcc::RowId advance_index_cursor(const Context& context, mvcc::IndexCursor& cursor,
                                        Datum* out) {
  context.interrupt->check();
  return cursor.next(out);
}

}  // namespace tine::runtime
