#pragma once

#include <optional>
#include <string>
#include <vector>

#include "algebra/operator.hpp"
#include "algebra/sources.hpp"
#include "mvcc/lock_strength.hpp"

// Each of these passes on the input rows that it acted on, with the columns that it defines, so
// that RETURNING is an ordinary Map above. NOT NULL, uniqueness and foreign keys are enforced
// below the plan.

namespace tine::algebra {

/// Fails with 23514 if `condition`, over the new row, is false.
struct Check {
  std::string name;
  ExpressionPtr condition;
};

/// Sets the table's column at `position`; `value` has that column's type.
struct Assignment {
  uint32_t position = 0;
  ExpressionPtr value;
};

struct OnConflict {
  const catalog::Index* arbiter = nullptr;  ///< Null for any unique index.
  /// The row in the way, all columns. The proposed row (`excluded`) is Insert::values.
  Columns existing;
  std::vector<Assignment> assignments;  ///< None for DO NOTHING.
  ExpressionPtr condition;
};

struct Insert : OperatorOf<OperatorKind::Insert> {
  const catalog::Table* table = nullptr;
  Columns values;             ///< From the input: one for each column of the table, of its type.
  Columns stored;             ///< Defined here: the row as inserted, or as updated on a conflict.
  std::vector<Check> checks;  ///< Over `stored`.
  std::optional<OnConflict> on_conflict;
};

/// A row that the input names twice is changed once.
struct Update : OperatorOf<OperatorKind::Update> {
  const catalog::Table* table = nullptr;
  Column row_id;
  /// From the input: the new values, at their positions in the table. Checks and RETURNING refer
  /// to these, and to the scan's columns for the rest.
  std::vector<TableColumn> values;
  std::vector<Check> checks;
};

struct Delete : OperatorOf<OperatorKind::Delete> {
  const catalog::Table* table = nullptr;
  Column row_id;
};

/// FOR UPDATE and its weaker forms.
struct LockRows : OperatorOf<OperatorKind::LockRows> {
  enum class IfLocked : uint8_t { Wait, Fail, Skip };

  const catalog::Table* table = nullptr;
  Column row_id;
  mvcc::LockStrength strength = mvcc::LockStrength::Update;
  IfLocked if_locked = IfLocked::Wait;
};

}  // namespace tine::algebra
