#pragma once

#include <vector>

#include "binder/scope.hpp"

namespace tine::binder {

/// The columns that all of a procedure's returns have in common.
class ProcedureResult {
 public:
  bool operator==(const ProcedureResult&) const = default;

  /// Widens the types to hold another return's fields, and converts those. If that changes a type,
  /// the earlier returns must be bound again.
  void adopt(Context& context, Fields& fields);
  /// Empty if nothing is returned.
  std::vector<NamedType> columns() const;

 private:
  std::vector<NamedType> columns_;  ///< A type is Unknown while only literals have been returned.
};

}  // namespace tine::binder
