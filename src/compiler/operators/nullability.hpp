#pragma once

#include <unordered_map>

#include "algebra/column_set.hpp"
#include "algebra/operator.hpp"

namespace tine::compiler {

/// Knows which values cannot be NULL, so that tuples need no flag for them. Tuple layouts are fixed
/// before the rows that fill them are translated, which is why this is read off the plan.
class Nullability {
 public:
  bool may_be_null(const algebra::Operator& producer, algebra::ColumnId column);
  /// Of an expression over the rows of `producer`.
  bool may_be_null(const algebra::Operator& producer, const algebra::Expression& expression);

 private:
  const algebra::ColumnSet& never_null(const algebra::Operator& op);
  algebra::ColumnSet derive(const algebra::Operator& op);

  std::unordered_map<const algebra::Operator*, algebra::ColumnSet> never_null_;
};

}  // namespace tine::compiler
