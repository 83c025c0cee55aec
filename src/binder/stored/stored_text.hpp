#pragma once

#include <vector>

#include "binder/stored/resolution.hpp"
#include "parser/parser.hpp"

namespace tine::binder {

/// One binding of stored SQL by itself, outside any statement, that records what it stands for.
/// Call one of the three functions, once. Their errors have no position.
class StoredText {
 public:
  /// See Resolution::session.
  StoredText(const catalog::StoredSql& stored, const BindOptions& options,
             const Environment* session = nullptr);

  /// In the column's type.
  ExpressionPtr bind_default(const catalog::Column& column);
  /// The table's column with the id `i` has the ColumnId `i + 1`.
  ExpressionPtr bind_check(const catalog::Table& table);
  /// Returns the types of the result.
  std::vector<Type> bind_query();

  parser::ParsedStatement parsed;  ///< Nobody else has this tree.
  Resolution resolution;

 private:
  const catalog::StoredSql& stored_;
  const BindOptions options_;
  Context context_;
};

}  // namespace tine::binder
