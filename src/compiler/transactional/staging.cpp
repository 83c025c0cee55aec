#include "compiler/transactional/staging.hpp"

#include <cstddef>

#include "compiler/ir/builder.hpp"
#include "mvcc/batch_writer.hpp"
#include "mvcc/staged_rows.hpp"

namespace tine::compiler {
namespace {

ir::Value has_forbidden_null(ir::Builder& b, const runtime::ChangeTarget& target,
                             std::span<const SqlValue> values) {
  ir::Value any = b.boolean(false);
  for (size_t i = 0; i < values.size(); ++i)
    if (target.table->columns[target.columns[i]].not_null) any = any | values[i].is_null();
  return any;
}

ir::Value has_long_string(ir::Builder& b, std::span<const SqlValue> values) {
  ir::Value any = b.boolean(false);
  for (const SqlValue& value : values)
    if (value.type.physical() == Physical::String) any = any | is_long_string(value);
  return any;
}

/// Each column has `rows` cells, as many NULL flags, and `padding` bytes.
void stage_values(const runtime::ChangeTarget& target, ir::Value cells, int64_t rows,
                  int64_t padding, ir::Value position, std::span<const SqlValue> values) {
  ir::Builder& b = cells.builder();
  for (size_t i = 0; i < values.size(); ++i) {
    const catalog::Column& column = target.table->columns[target.columns[i]];
    if (column.dropped) continue;
    SqlValue value = values[i];
    value.type = column.type;
    const int64_t width = width_of(value.type.physical());
    if (value.nullable()) {
      const SqlValue zeros = SqlValue::null_of(b, value.type);
      value.value = select(value.null, zeros.value, value.value);
      if (value.high.exists()) value.high = select(value.null, b.i64(0), value.high);
    }
    store_packed(value, cells + position * width);
    b.store(value.is_null(), cells + position, width * rows);
    cells = cells + ((width + 1) * rows + padding);
  }
}

}  // namespace

ir::Value stage_row(ir::Value staging, const runtime::ChangeTarget& target, ir::Value row_id,
                    std::span<const SqlValue> values, FunctionRef<ir::Value()> call) {
  using Staging = mvcc::BatchWriter::Staging;
  if (target.concerns_foreign_keys) return call();
  ir::Builder& b = staging.builder();
  const ir::Value position = row_id - b.load(ir::Kind::I64, staging, offsetof(Staging, first));
  const ir::Value word_at = staging + ((position & (storage::kBlockRows - 1)) >> 6) * 8;
  const ir::Value word = b.load(ir::Kind::I64, word_at, offsetof(Staging, rows));
  const ir::Value bit = b.i64(1) << (position & 63);
  const ir::Value is_plain = unsigned_less(position, storage::kBlockRows) & ((word & bit) == 0) &
                             !has_forbidden_null(b, target, values) & !has_long_string(b, values);

  const auto stage = [&] {
    b.store(word | bit, word_at, offsetof(Staging, rows));
    stage_values(target, b.load(ir::Kind::Ptr, staging, offsetof(Staging, values)),
                 storage::kBlockRows, /*padding=*/0, position, values);
    return b.boolean(true);
  };
  return b.choose(is_plain, stage, call, ir::Hint::Likely);
}

void stage_new_row(ir::Value staging, const runtime::ChangeTarget& target,
                   std::span<const SqlValue> values, FunctionRef<void()> complete,
                   FunctionRef<void()> call) {
  using Staging = mvcc::RowStager::Staging;
  if (target.concerns_foreign_keys) return call();
  ir::Builder& b = staging.builder();
  const ir::Value position = b.load(ir::Kind::I64, staging, offsetof(Staging, end));
  const ir::Value has_room = position < b.load(ir::Kind::I64, staging, offsetof(Staging, room));
  const auto stage = [&] {
    stage_values(target, b.load(ir::Kind::Ptr, staging, offsetof(Staging, values)),
                 mvcc::RowStager::kRowsOfPiece, mvcc::StagedRows::kPadding, position, values);
    b.if_else(has_long_string(b, values), complete,
              [&] { b.store(position + 1, staging, offsetof(Staging, end)); });
  };
  b.if_else(has_room & !has_forbidden_null(b, target, values), stage, call, ir::Hint::Likely);
}

}  // namespace tine::compiler
