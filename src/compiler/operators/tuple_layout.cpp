#include "compiler/operators/tuple_layout.hpp"

#include <algorithm>
#include <cstddef>

#include "algebra/analysis.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::compiler {
namespace {

uint32_t align_offset(uint32_t offset, uint32_t alignment) {
  return (offset + alignment - 1) / alignment * alignment;
}

}  // namespace

SqlValue load_field(const TupleField& field, ir::Value tuple) {
  SqlValue value = load_packed(field.type, tuple, field.offset);
  if (field.nullable()) value.null = tuple.builder().load(ir::Kind::Bool, tuple, field.null_offset);
  return value;
}

void store_field(Scope& scope, const TupleField& field, const SqlValue& value, ir::Value tuple) {
  SqlValue kept = value.transient ? persist(value, scope.retained()) : value;
  kept.type = field.type;
  store_packed(kept, tuple, field.offset);
  if (field.nullable()) scope.builder().store(value.is_null(), tuple, field.null_offset);
}

void store_fields(Scope& scope, std::span<const TupleField> fields,
                  std::span<const SqlValue> values, ir::Value tuple) {
  for (size_t i = 0; i < fields.size(); ++i) store_field(scope, fields[i], values[i], tuple);
}

uint32_t TupleLayout::reserve(uint32_t size) {
  const uint32_t alignment = std::min(size, 8U);
  alignment_ = std::max(alignment_, alignment);
  for (Gap& gap : gaps_) {
    const uint32_t offset = align_offset(gap.begin, alignment);
    if (offset + size > gap.end) continue;
    gap.begin = offset + size;
    return offset;
  }
  const uint32_t offset = align_offset(end_, alignment);
  if (offset > end_) gaps_.push_back({end_, offset});
  end_ = offset + size;
  return offset;
}

TupleField TupleLayout::add(Type type, bool nullable) {
  const uint32_t offset = reserve(width_of(type.physical()));
  return {type, offset, nullable ? reserve(1) : TupleField::kNeverNull};
}

TupleField TupleLayout::add_column(const algebra::Column& column, bool nullable) {
  for (const auto& [id, field] : columns_) {
    if (id == column.id) return field;
  }
  return columns_.emplace_back(column.id, add(column.type, nullable)).second;
}

void TupleLayout::add_columns(Nullability& nullability, const algebra::Operator& input,
                              const algebra::ColumnSet& wanted) {
  for (const algebra::Column& column : columns_of(input, wanted)) {
    add_column(column, nullability.may_be_null(input, column.id));
  }
}

TupleField TupleLayout::add_value(Nullability& nullability, const algebra::Operator& input,
                                  const algebra::Expression& value) {
  if (value.kind == algebra::ExpressionKind::Column) {
    for (const auto& [id, field] : columns_) {
      if (id == value.index) return field;
    }
  }
  return add(value.type, nullability.may_be_null(input, value));
}

uint32_t TupleLayout::size() const { return align_offset(std::max(end_, 1U), alignment_); }

void TupleLayout::store_columns(Scope& scope, ir::Value tuple) const {
  for (const auto& [id, field] : columns_) store_field(scope, field, scope.column(id), tuple);
}

void TupleLayout::store_value(Scope& scope, const TupleField& field, const SqlValue& value,
                              ir::Value tuple) const {
  const auto is_field = [&](const auto& column) { return column.second.offset == field.offset; };
  if (std::ranges::none_of(columns_, is_field)) store_field(scope, field, value, tuple);
}

void TupleLayout::prefetch_strings(ir::Value tuple) const {
  for (const auto& [id, field] : columns_) {
    if (field.type.physical() != Physical::String) continue;
    const SqlValue string = load_field(field, tuple);
    tuple.builder().prefetch(select(is_long_string(string), string.high.to(ir::Kind::Ptr), tuple));
  }
}

void TupleLayout::define_columns(Scope& scope, ir::Value tuple, ir::Value is_padding) const {
  for (const auto& [id, field] : columns_) {
    scope.define_lazily(id, [=] { return load_field(field, tuple).null_if(is_padding); });
  }
}

algebra::Columns columns_of(const algebra::Operator& op, const algebra::ColumnSet& wanted) {
  algebra::Columns columns = algebra::produced_columns(op);
  std::erase_if(columns,
                [&](const algebra::Column& column) { return !wanted.contains(column.id); });
  return columns;
}

ir::Value take_tuple(ir::Value range, size_t size, ir::Builder::Body refill) {
  using runtime::TupleRange;
  ir::Builder& b = range.builder();
  const auto first_free = [&] { return b.load(ir::Kind::Ptr, range, offsetof(TupleRange, begin)); };
  b.if_then(first_free() == b.load(ir::Kind::Ptr, range, offsetof(TupleRange, end)), refill,
            ir::Hint::Unlikely);
  const ir::Value tuple = first_free();
  b.store(tuple + size, range, offsetof(TupleRange, begin));
  return tuple;
}

void for_each_in_range(Scope& scope, ir::Value range, size_t element_size,
                       FunctionRef<void(Scope&, ir::Value)> body) {
  ir::Builder& b = scope.builder();
  const ir::Variable next(b.load(ir::Kind::Ptr, range, offsetof(runtime::TupleRange, begin)));
  const ir::Value end = b.load(ir::Kind::Ptr, range, offsetof(runtime::TupleRange, end));
  ScratchLoop strings(scope);
  b.loop([&](ir::Loop loop) {
    const ir::Value element = next.get();
    b.jump_if(element == end, loop.done);
    next.set(element + element_size);
    strings.begin_iteration();
    Scope row(&scope);
    body(row, element);
  });
}

}  // namespace tine::compiler
