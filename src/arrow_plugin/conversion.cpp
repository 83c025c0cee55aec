#include "arrow_plugin/conversion.hpp"

#include <arrow/array.h>
#include <arrow/array/builder_time.h>
#include <arrow/array/concatenate.h>
#include <arrow/compute/cast.h>
#include <arrow/compute/exec.h>
#include <arrow/extension_type.h>
#include <arrow/util/ubsan.h>

#include <utility>

#include "arrow_plugin/nested_json.hpp"

namespace tine::arrow_plugin {
namespace {

using MonthDayNanos = arrow::MonthDayNanoIntervalType::MonthDayNanos;

arrow::Result<ArrayPtr> cast(const arrow::Array& column, const TypePtr& type,
                             arrow::MemoryPool& pool) {
  arrow::compute::CastOptions options;
  options.allow_time_truncate = true;  // Nanoseconds.
  arrow::compute::ExecContext context(&pool);
  return arrow::compute::Cast(column, type, options, &context);
}

/// Arrow cannot look values up in a dictionary of views, which is what Polars writes.
arrow::Result<ArrayPtr> look_up(const arrow::DictionaryArray& column, arrow::MemoryPool& pool) {
  ArrayPtr values = column.dictionary();
  if (arrow::is_binary_view_like(values->type_id())) {
    const bool is_text = values->type_id() == arrow::Type::STRING_VIEW;
    ARROW_ASSIGN_OR_RAISE(
        values, cast(*values, is_text ? arrow::large_utf8() : arrow::large_binary(), pool));
  }
  const arrow::DictionaryArray plain(arrow::dictionary(column.indices()->type(), values->type()),
                                     column.indices(), values);
  return cast(plain, values->type(), pool);
}

MonthDayNanos interval_at(const arrow::Array& column, int64_t row) {
  constexpr int64_t kNanosPerMilli = 1'000'000;
  if (column.type_id() == arrow::Type::INTERVAL_MONTHS)
    return {static_cast<const arrow::MonthIntervalArray&>(column).Value(row), 0, 0};
  if (column.type_id() == arrow::Type::INTERVAL_DAY_TIME) {
    const auto value = static_cast<const arrow::DayTimeIntervalArray&>(column).Value(row);
    return {0, value.days, value.milliseconds * kNanosPerMilli};
  }
  // Parquet's INTERVAL: months, days and milliseconds.
  const uint8_t* bytes = static_cast<const arrow::FixedSizeBinaryArray&>(column).Value(row);
  return {arrow::util::SafeLoadAs<int32_t>(bytes), arrow::util::SafeLoadAs<int32_t>(bytes + 4),
          arrow::util::SafeLoadAs<uint32_t>(bytes + 8) * kNanosPerMilli};
}

/// Arrow has no casts among intervals.
arrow::Result<ArrayPtr> widen_intervals(const arrow::Array& column, arrow::MemoryPool& pool) {
  if (!arrow::is_interval(column.type_id()) && !column.type()->Equals(arrow::fixed_size_binary(12)))
    return arrow::Status::Invalid("intervals are held as ", column.type()->ToString());
  arrow::MonthDayNanoIntervalBuilder intervals(&pool);
  for (int64_t row = 0; row < column.length(); ++row)
    ARROW_RETURN_NOT_OK(column.IsNull(row) ? intervals.AppendNull()
                                           : intervals.Append(interval_at(column, row)));
  return intervals.Finish();
}

arrow::Result<ArrayPtr> convert_list(ArrayPtr column, const TypePtr& type, bool is_slice,
                                     arrow::MemoryPool& pool) {
  // A cast would convert the elements of all rows, and not only those of the slice.
  if (is_slice) {
    ARROW_ASSIGN_OR_RAISE(column, arrow::Concatenate({column}, &pool));
  }
  ARROW_ASSIGN_OR_RAISE(column, cast(*column, arrow::list(column->type()->field(0)->type()), pool));
  ARROW_ASSIGN_OR_RAISE(column, arrow::Concatenate({column}, &pool));
  const auto list = column->data()->Copy();
  ARROW_ASSIGN_OR_RAISE(const ArrayPtr elements, convert(arrow::MakeArray(list->child_data[0]),
                                                         type->field(0)->type(), false, pool));
  list->type = type;
  list->child_data[0] = elements->data();
  return arrow::MakeArray(list);
}

}  // namespace

arrow::Result<ArrayPtr> convert(ArrayPtr column, const TypePtr& type, bool is_slice,
                                arrow::MemoryPool& pool) {
  if (column->type_id() == arrow::Type::DICTIONARY) {
    ARROW_ASSIGN_OR_RAISE(column,
                          look_up(static_cast<const arrow::DictionaryArray&>(*column), pool));
    return convert(std::move(column), type, false, pool);
  }
  if (column->type_id() == arrow::Type::EXTENSION && !column->type()->Equals(type))
    return convert(static_cast<const arrow::ExtensionArray&>(*column).storage(), type, is_slice,
                   pool);
  if (type->id() == arrow::Type::LIST) return convert_list(std::move(column), type, is_slice, pool);
  if (arrow::is_nested(column->type_id())) return to_json(std::move(column), pool);
  if (arrow::is_interval(type->id()) && column->type_id() != type->id())
    return widen_intervals(*column, pool);

  ARROW_ASSIGN_OR_RAISE(column, cast(*column, type, pool));
  // Copying is what takes the offset out of a slice, and cuts its buffers to size.
  if (is_slice || column->offset() != 0) return arrow::Concatenate({column}, &pool);
  return column;
}

}  // namespace tine::arrow_plugin
