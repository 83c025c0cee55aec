#pragma once

#include <span>
#include <vector>

#include "algebra/sources.hpp"
#include "compiler/expressions/scope.hpp"
#include "runtime/scan/scan_filter.hpp"

namespace tine::compiler {

/// The columns of one batch of a table scan, as generated code reads them.
class BatchColumns {
 public:
  /// `data` is the address of a storage::ColumnData for each of `columns`. In a `packed` batch the
  /// stride of each is its width.
  BatchColumns(const algebra::TableScan& scan, std::span<const algebra::TableColumn> columns,
               ir::Value data, bool packed);

  /// Each is loaded where it is first used.
  void define(Scope& row, ir::Value position) const;

 private:
  struct Vector {
    algebra::Column column;
    ir::Value values;
    ir::Value stride;
    ir::Value nulls;
  };

  std::vector<Vector> vectors_;
};

/// Element `index` of a batch's positions.
ir::Value load_position(ir::Value positions, ir::Value index);

/// Moves the leading `conditions` into a function that narrows a batch of `columns` with one
/// branch-free loop for each. They must need nothing from an enclosing loop.
runtime::ConditionSpec outline_conditions(const Scope& outer, const algebra::TableScan& scan,
                                          std::span<const algebra::TableColumn> columns,
                                          algebra::Expressions& conditions);

}  // namespace tine::compiler
