#pragma once

#include <vector>

#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// `column comparison value`, where the value has the column's representation and is fixed while
/// the table is read.
struct KeyCondition {
  uint32_t position = 0;
  Comparison comparison = Comparison::Equal;
  ExpressionPtr value;
  size_t source = 0;  ///< Which condition it follows from.
  bool exact = true;  ///< It says all that the condition says.
};

/// The columns at `positions` equal one of `rows`.
struct KeyList {
  std::vector<uint32_t> positions;
  std::vector<Expressions> rows;
  size_t source = 0;
  bool exact = true;
};

/// What the conditions on a table say that an index or a scan kernel could use.
struct KeyConditions {
  KeyConditions(const TableScan& scan, const Expressions& conditions);

  const KeyCondition* equality(uint32_t position) const;
  const KeyCondition* lower_bound(uint32_t position) const;
  const KeyCondition* upper_bound(uint32_t position) const;

  std::vector<KeyCondition> comparisons;
  std::vector<KeyList> lists;
};

}  // namespace tine::planner
