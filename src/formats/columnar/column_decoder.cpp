#include "formats/columnar/column_decoder.hpp"

#include <cstring>
#include <limits>

#include "base/error.hpp"
#include "formats/columnar/mapping.hpp"
#include "formats/reader.hpp"
#include "types/array.hpp"
#include "types/calendar.hpp"
#include "types/cast.hpp"
#include "types/decimal.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::formats {
namespace {

bool bit_at(std::string_view bitmap, int64_t index) {
  return (bitmap[index / 8] >> index % 8 & 1) != 0;
}
bool is_null_at(const arrow_plugin::Array& array, int64_t index) {
  return !array.validity.empty() && !bit_at(array.validity, index);
}

template <class T>
T item_at(std::string_view buffer, int64_t index) {
  T item;
  std::memcpy(&item, buffer.data() + index * sizeof item, sizeof item);
  return item;
}

template <class T>
int64_t since_2000(T value, int64_t shift, auto check) {
  constexpr T kInfinity = std::numeric_limits<T>::max();
  if (value <= -kInfinity) return std::numeric_limits<T>::min();
  return value == kInfinity ? value : check(__int128{value} - shift);
}

/// Where the file does not say what its values mean, the table's column does.
Type type_to_read(const arrow_plugin::Field& field, Type column) {
  // Impala, Hive and others write strings as plain bytes.
  if (field.kind == ArrowKind::Binary && column != TypeId::Bytea) return TypeId::Unknown;
  if (field.is_int96 && field.kind == ArrowKind::Timestamp && column.id == TypeId::TimestampTz)
    return TypeId::TimestampTz;
  return sql_type_of(field);
}

}  // namespace

ColumnDecoder::ColumnDecoder(const arrow_plugin::Field& field, const NamedType& column,
                             const Environment& environment)
    : kind_(field.kind),
      is_list_(field.is_list),
      to_(field.is_list && column.type.is_array() ? column.type.element() : column.type),
      from_(type_to_read(field, to_)),
      cast_(resolve_cast(from_, to_, CastContext::Assignment)),
      environment_(environment) {
  if (cast_ && (!is_list_ || column.type.is_array())) return;
  throw Error(sqlstate::kDatatypeMismatch, "column \"{}\" is of type {} but the data has {}{}",
              column.name, to_string(column.type),
              to_string(from_ == TypeId::Unknown ? TypeId::Text : from_), is_list_ ? "[]" : "");
}

Datum ColumnDecoder::decode(const arrow_plugin::Array* arrays, int64_t row,
                            Scratch& scratch) const {
  if (!is_list_) return decode_value(arrays[0], row, scratch);
  if (is_null_at(arrays[0], row)) return Datum::null();
  ArrayBuilder list(to_);
  const int64_t end = item_at<int32_t>(arrays[0].offsets, row + 1);
  for (int64_t i = item_at<int32_t>(arrays[0].offsets, row); i < end; ++i)
    list.add(decode_value(arrays[1], i, scratch));
  return list.finish(scratch);
}

Datum ColumnDecoder::decode_value(const arrow_plugin::Array& array, int64_t index,
                                  Scratch& scratch) const {
  if (is_null_at(array, index)) return Datum::null();
  const Datum value = read(array, index);
  if (from_ == TypeId::Unknown) {
    const std::string_view bytes = value.string.view();
    if (kind_ == ArrowKind::Binary && to_ == TypeId::Uuid && bytes.size() == 16) return value;
    utf8::validate(bytes);
  }
  try {
    return from_ == to_
               ? value
               : cast_->implementation({{&value, 1}, {&from_, 1}, to_, scratch, environment_});
  } catch (Error& error) {
    error.context = ": " + quote_for_error(to_text(from_, value, environment_));
    throw;
  }
}

Datum ColumnDecoder::read(const arrow_plugin::Array& array, int64_t i) const {
  const std::string_view values = array.values;
  switch (kind_) {
    case ArrowKind::Bool: return Datum::of_bool(bit_at(values, i));
    case ArrowKind::Int16: return Datum::of_int(item_at<int16_t>(values, i));
    case ArrowKind::Int32: return Datum::of_int(item_at<int32_t>(values, i));
    case ArrowKind::Int64:
    case ArrowKind::Time64: return Datum::of_int(item_at<int64_t>(values, i));
    case ArrowKind::Float: return Datum::of_float(item_at<float>(values, i));
    case ArrowKind::Double: return Datum::of_double(item_at<double>(values, i));
    case ArrowKind::Decimal128: return decimal_datum(from_, item_at<__int128>(values, i));
    case ArrowKind::Date32:
      return Datum::of_int(since_2000(item_at<int32_t>(values, i), kUnixEpochDays, checked_date));
    case ArrowKind::Timestamp:
    case ArrowKind::TimestampUtc:
      return Datum::of_int(
          since_2000(item_at<int64_t>(values, i), kUnixEpochMicros, checked_timestamp));
    case ArrowKind::Duration: return Datum::of_interval({item_at<int64_t>(values, i), 0, 0});
    case ArrowKind::MonthDayNano: {
      const auto interval = item_at<MonthDayNano>(values, i);
      return Datum::of_interval({interval.nanoseconds / 1000, interval.days, interval.months});
    }
    case ArrowKind::Uuid: return Datum::of_string(values.substr(i * 16, 16));
    case ArrowKind::Utf8:
    case ArrowKind::Binary: break;
  }
  const auto begin = item_at<int32_t>(array.offsets, i);
  const std::string_view bytes =
      values.substr(begin, item_at<int32_t>(array.offsets, i + 1) - begin);
  if (bytes.size() > String::kMaxSize)
    throw Error(sqlstate::kProgramLimitExceeded, "a value is longer than 1 GB");
  return Datum::of_string(bytes);
}

}  // namespace tine::formats
