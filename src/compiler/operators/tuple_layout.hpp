#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "algebra/column_set.hpp"
#include "algebra/nulls.hpp"
#include "algebra/operator.hpp"
#include "compiler/expressions/scope.hpp"
#include "runtime/tuple_field.hpp"

namespace tine::compiler {

using algebra::Nullability;

using runtime::TupleField;

SqlValue load_field(const TupleField& field, ir::Value tuple);
/// Also copies a transient string, so that the tuple may outlive the current row.
void store_field(Scope& scope, const TupleField& field, const SqlValue& value, ir::Value tuple);
void store_fields(Scope& scope, std::span<const TupleField> fields,
                  std::span<const SqlValue> values, ir::Value tuple);

/// Places values in a materialised tuple, and remembers which of them are columns.
class TupleLayout {
 public:
  /// The offset of `size` new bytes, aligned to their size up to a word.
  uint32_t reserve(uint32_t size);
  TupleField add(Type type, bool nullable);

  /// Gives the same field for the same column.
  TupleField add_column(const algebra::Column& column, bool nullable);
  /// Those of `wanted` that `input` produces.
  void add_columns(Nullability& nullability, const algebra::Operator& input,
                   const algebra::ColumnSet& wanted);
  /// For the value of an expression over `input`: a column's own field if it is just that.
  TupleField add_value(Nullability& nullability, const algebra::Operator& input,
                       const algebra::Expression& value);

  /// A positive multiple of 4.
  uint32_t size() const;
  bool has_columns() const { return !columns_.empty(); }

  void store_columns(Scope& scope, ir::Value tuple) const;
  /// Stores into a field from add_value(), unless store_columns() has.
  void store_value(Scope& scope, const TupleField& field, const SqlValue& value,
                   ir::Value tuple) const;
  /// Starts loading the bytes of the columns' long strings.
  void prefetch_strings(ir::Value tuple) const;
  /// Each is loaded where it is first used, and is NULL if `is_padding` exists and holds.
  void define_columns(Scope& scope, ir::Value tuple, ir::Value is_padding = {}) const;

 private:
  struct Gap {
    uint32_t begin;
    uint32_t end;
  };

  uint32_t end_ = 0;
  uint32_t alignment_ = 4;
  std::vector<Gap> gaps_;
  std::vector<std::pair<algebra::ColumnId, TupleField>> columns_;
};

/// Those of `wanted` that `op` produces, with their types.
algebra::Columns columns_of(const algebra::Operator& op, const algebra::ColumnSet& wanted);

/// Takes `size` bytes from the start of the runtime::TupleRange at `range`, after `refill` if that
/// is empty.
ir::Value take_tuple(ir::Value range, size_t size, ir::Builder::Body refill);

/// Emits a loop over the elements of the runtime::TupleRange at `range`. Computed strings are
/// taken back after each.
void for_each_in_range(Scope& scope, ir::Value range, size_t element_size,
                       FunctionRef<void(Scope& row, ir::Value element)> body);

}  // namespace tine::compiler
