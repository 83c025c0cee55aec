#include "compiler/transactional/staging.hpp"

#include <cstddef>

#include "compiler/ir/builder.hpp"
#include "mvcc/batch_writer.hpp"

namespace tine::compiler {
namespace {

using Staging = mvcc::BatchWriter::Staging;

/// Whether a value is more than its cell: a long string, or a NULL that must be refused.
ir::Value needs_call(const catalog::Column& column, const SqlValue& value) {
  ir::Value needs = column.not_null ? value.is_null() : value.builder().boolean(false);
  if (value.type.physical() == Physical::String) needs = needs | is_long_string(value);
  return needs;
}

void stage_values(const runtime::ChangeTarget& target, ir::Value cells, ir::Value position,
                  std::span<const SqlValue> values) {
  ir::Builder& b = cells.builder();
  for (size_t i = 0; i < values.size(); ++i) {
    SqlValue value = values[i];
    value.type = target.table->columns[target.columns[i]].type;
    const int64_t width = width_of(value.type.physical());
    if (value.nullable()) {
      const SqlValue zeros = SqlValue::null_of(b, value.type);
      value.value = select(value.null, zeros.value, value.value);
      if (value.high.exists()) value.high = select(value.null, b.i64(0), value.high);
    }
    store_packed(value, cells + position * width);
    b.store(value.is_null(), cells + position, width * storage::kBlockRows);
    cells = cells + (width + 1) * storage::kBlockRows;
  }
}

}  // namespace

ir::Value stage_row(ir::Value staging, const runtime::ChangeTarget& target, ir::Value row_id,
                    std::span<const SqlValue> values, FunctionRef<ir::Value()> call) {
  if (target.concerns_foreign_keys) return call();
  ir::Builder& b = staging.builder();
  const ir::Value position = row_id - b.load(ir::Kind::I64, staging, offsetof(Staging, first));
  const ir::Value word_at = staging + ((position & (storage::kBlockRows - 1)) >> 6) * 8;
  const ir::Value word = b.load(ir::Kind::I64, word_at, offsetof(Staging, rows));
  const ir::Value bit = b.i64(1) << (position & 63);
  ir::Value is_plain = unsigned_less(position, storage::kBlockRows) & ((word & bit) == 0);
  for (size_t i = 0; i < values.size(); ++i)
    is_plain = is_plain & !needs_call(target.table->columns[target.columns[i]], values[i]);

  const auto stage = [&] {
    b.store(word | bit, word_at, offsetof(Staging, rows));
    stage_values(target, b.load(ir::Kind::Ptr, staging, offsetof(Staging, values)), position,
                 values);
    return b.boolean(true);
  };
  return b.choose(is_plain, stage, call, ir::Hint::Likely);
}

}  // namespace tine::compiler
