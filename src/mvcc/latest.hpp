#pragma once

#include <cstdint>
#include <span>

#include "index/key.hpp"
#include "mvcc/index.hpp"
#include "mvcc/relation.hpp"

// Unique keys hold in the latest state, whatever a transaction's snapshot shows.

namespace tine::mvcc {

class TransactionState;

/// Returns a row other than `except` that has the key of `values`, a whole row, or kNoRow. Waits
/// for transactions that are writing one.
RowId find_duplicate(TransactionState& transaction, const Index& index, const Datum* values,
                     RowId except = kNoRow);

/// For a new entry of a unique index that shares its key: returns a row that is in its way, or
/// kNoRow. The entry is withdrawn while it waits, so that two rivals do not wait for each other.
RowId settle_shared_key(TransactionState& transaction, const Index& index, index::Key key,
                        RowId row, const Datum* values);

/// 23505, or 40001 if a serializable transaction saw the key to be free.
[[noreturn]] void throw_duplicate(TransactionState& transaction, const Index& index,
                                  const Datum* values);

}  // namespace tine::mvcc
