#include "compiler/operators/batch_columns.hpp"

#include <cstddef>

#include "algebra/analysis.hpp"
#include "catalog/table.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "storage/scan_spec.hpp"

namespace tine::compiler {
namespace {

constexpr size_t kMostOutlinedConditions = 6;

/// Returns how many positions it has kept.
ir::Value narrow_positions(Scope& scope, const BatchColumns& columns,
                           const algebra::Expression& condition, ir::Value positions,
                           ir::Value count) {
  ir::Builder& b = scope.builder();
  const ir::Variable kept(b.i64(0));
  b.for_range(0, count, [&](ir::Value index, ir::Loop) {
    const ir::Value position = load_position(positions, index);
    Scope row(&scope);
    columns.define(row, position);
    const ir::Value passes = evaluate(row, condition).is_true();
    b.store(position.to(ir::Kind::I16), positions + kept.get() * sizeof(uint16_t));
    kept.set(kept.get() + passes.zero_extend());
  });
  return kept.get();
}

}  // namespace

BatchColumns::BatchColumns(const algebra::TableScan& scan,
                           std::span<const algebra::TableColumn> columns, ir::Value data,
                           bool packed) {
  using storage::ColumnData;
  ir::Builder& b = data.builder();
  for (const auto& [position, column] : columns) {
    const size_t offset = vectors_.size() * sizeof(ColumnData);
    Vector& vector = vectors_.emplace_back(Vector{column});
    vector.values = b.load(ir::Kind::Ptr, data, offset + offsetof(ColumnData, base));
    vector.stride = packed ? b.i64(width_of(column.type.physical()))
                           : b.load(ir::Kind::I64, data, offset + offsetof(ColumnData, stride));
    if (scan.is_never_null(position)) continue;
    vector.nulls = b.load(ir::Kind::Ptr, data, offset + offsetof(ColumnData, nulls));
  }
}

void BatchColumns::define(Scope& row, ir::Value position) const {
  for (const Vector& vector : vectors_) {
    row.define_lazily(vector.column.id, [&vector, position] {
      SqlValue value = load_packed(vector.column.type, vector.values + position * vector.stride);
      if (vector.nulls.exists()) {
        value.null = position.builder().load(ir::Kind::Bool, vector.nulls + position);
      }
      return value;
    });
  }
}

ir::Value load_position(ir::Value positions, ir::Value index) {
  return positions.builder()
      .load(ir::Kind::I16, positions + index * sizeof(uint16_t))
      .zero_extend();
}

runtime::ConditionSpec outline_conditions(const Scope& outer, const algebra::TableScan& scan,
                                          std::span<const algebra::TableColumn> columns,
                                          algebra::Expressions& conditions) {
  size_t outlined = 0;
  algebra::ColumnSet used;
  for (; outlined < conditions.size() && outlined < kMostOutlinedConditions; ++outlined) {
    const algebra::ColumnSet own = algebra::used_columns(*conditions[outlined]);
    if (scan.row_id && own.contains(scan.row_id->id)) break;
    used |= own;
  }
  if (outlined == 0) return {};

  ir::Module& module = outer.builder().module();
  ir::Builder b(module, "filter_" + scan.table->name,
                {ir::Kind::Ptr, ir::Kind::Ptr, ir::Kind::Ptr, ir::Kind::Ptr});
  Scope scope(b, b.parameter(0));
  scope.memo_count = outer.memo_count;
  const BatchColumns batch(scan, columns, b.parameter(1), false);
  ir::Value count = b.load(ir::Kind::I64, b.parameter(3));
  for (const algebra::ExpressionPtr& condition : std::span(conditions).first(outlined)) {
    count = narrow_positions(scope, batch, *condition, b.parameter(2), count);
  }
  b.store(count, b.parameter(3));
  conditions.erase(conditions.begin(), conditions.begin() + static_cast<ptrdiff_t>(outlined));

  std::vector<uint16_t> inputs;
  for (size_t i = 0; i < columns.size(); ++i) {
    if (used.contains(columns[i].column.id)) inputs.push_back(i);
  }
  return {b.slot(), module.pool().add_array(inputs)};
}

}  // namespace tine::compiler
