#pragma once

#include <cstdint>

#include "storage/schema.hpp"

namespace tine::mvcc {

using storage::ColumnId;
using storage::Columns;
using storage::ColumnSpec;
using storage::kNoRow;
using storage::RowId;

/// Commits that change something are numbered consecutively.
using Timestamp = uint64_t;

/// Names a running transaction. Every id is greater than every timestamp.
using TransactionId = uint64_t;
inline constexpr TransactionId kFirstTransactionId = uint64_t{1} << 63;

/// What a statement sees: the commits up to `snapshot`, and what earlier statements of its own
/// transaction wrote. In the OLTP process it is good, and so are the strings read through it,
/// until that transaction ends or takes a newer snapshot. In a forked child it is good if it was
/// good at the fork or has the fork's timestamp.
struct ReadView {
  Timestamp snapshot = 0;
  TransactionId transaction = 0;  ///< 0 for a view with no writes of its own.
  uint32_t statement = 0;
};

enum class Isolation : uint8_t { ReadCommitted, RepeatableRead, Serializable };

/// What to do about a lock that another transaction holds.
enum class WaitPolicy : uint8_t {
  Wait,
  NoWait,  ///< Fail with 55P03.
  Skip,
};

}  // namespace tine::mvcc
