#include "arrow_plugin/data_types.hpp"

#include <arrow/extension/uuid.h>
#include <arrow/type.h>
#include <arrow/type_traits.h>
#include <arrow/util/key_value_metadata.h>

namespace tine::arrow_plugin {
namespace {

constexpr int kMaxDecimalDigits = 38;

TypePtr element_type(const Field& field) {
  constexpr auto kMicro = arrow::TimeUnit::MICRO;
  switch (field.kind) {
    case Kind::Bool: return arrow::boolean();
    case Kind::Int16: return arrow::int16();
    case Kind::Int32: return arrow::int32();
    case Kind::Int64: return arrow::int64();
    case Kind::Float: return arrow::float32();
    case Kind::Double: return arrow::float64();
    case Kind::Decimal128: return arrow::decimal128(field.precision, field.scale);
    case Kind::Date32: return arrow::date32();
    case Kind::Time64: return arrow::time64(kMicro);
    case Kind::Timestamp: return arrow::timestamp(kMicro);
    case Kind::TimestampUtc: return arrow::timestamp(kMicro, "UTC");
    case Kind::Duration: return arrow::duration(kMicro);
    case Kind::MonthDayNano: return arrow::month_day_nano_interval();
    case Kind::Uuid: return arrow::extension::uuid();
    case Kind::Binary: return arrow::binary();
    case Kind::Utf8: break;
  }
  return arrow::utf8();
}

void describe_values(const arrow::DataType& type, Field& field) {
  using arrow::Type;
  const auto set = [&field](Kind kind, int precision = 0, int scale = 0) {
    field.kind = kind;
    field.precision = precision;
    field.scale = scale;
  };
  if (arrow::is_list(type.id()) && !field.is_list) {
    field.is_list = true;
    return describe_values(*type.field(0)->type(), field);
  }
  if (arrow::is_list(type.id()) || type.id() == Type::STRUCT || type.id() == Type::MAP) {
    field.is_list = false;
    field.sql_type = "json";
    return set(Kind::Utf8);
  }
  if (arrow::is_decimal(type.id())) {
    const auto& decimal = static_cast<const arrow::DecimalType&>(type);
    const bool fits = decimal.precision() <= kMaxDecimalDigits && decimal.scale() >= 0 &&
                      decimal.scale() <= decimal.precision();
    if (!fits) field.sql_type = "numeric";
    return fits ? set(Kind::Decimal128, decimal.precision(), decimal.scale()) : set(Kind::Utf8);
  }
  switch (type.id()) {
    case Type::BOOL: return set(Kind::Bool);
    case Type::INT8:
    case Type::UINT8:
    case Type::INT16: return set(Kind::Int16);
    case Type::UINT16:
    case Type::INT32: return set(Kind::Int32);
    case Type::UINT32:
    case Type::INT64: return set(Kind::Int64);
    case Type::UINT64: return set(Kind::Decimal128, 20);
    case Type::HALF_FLOAT:
    case Type::FLOAT: return set(Kind::Float);
    case Type::DOUBLE: return set(Kind::Double);
    case Type::DATE32:
    case Type::DATE64: return set(Kind::Date32);
    case Type::TIME32:
    case Type::TIME64: return set(Kind::Time64);
    case Type::TIMESTAMP:
      return set(static_cast<const arrow::TimestampType&>(type).timezone().empty()
                     ? Kind::Timestamp
                     : Kind::TimestampUtc);
    case Type::DURATION: return set(Kind::Duration);
    case Type::INTERVAL_MONTHS:
    case Type::INTERVAL_DAY_TIME:
    case Type::INTERVAL_MONTH_DAY_NANO: return set(Kind::MonthDayNano);
    case Type::NA:
    case Type::STRING:
    case Type::LARGE_STRING:
    case Type::STRING_VIEW: return set(Kind::Utf8);
    case Type::BINARY:
    case Type::LARGE_BINARY:
    case Type::BINARY_VIEW:
    case Type::FIXED_SIZE_BINARY: return set(Kind::Binary);
    case Type::DICTIONARY:
      return describe_values(*static_cast<const arrow::DictionaryType&>(type).value_type(), field);
    case Type::EXTENSION: {
      const auto& extension = static_cast<const arrow::ExtensionType&>(type);
      if (extension.extension_name() == "arrow.json" && !field.is_list) field.sql_type = "json";
      if (extension.extension_name() == "arrow.bool8") return set(Kind::Bool);
      return extension.extension_name() == "arrow.uuid"
                 ? set(Kind::Uuid)
                 : describe_values(*extension.storage_type(), field);
    }
    default:
      throw Failure("column \"" + field.name + "\" holds " + type.ToString() +
                    ", which has no SQL type");
  }
}

}  // namespace

TypePtr column_type(const Field& field) {
  return field.is_list ? arrow::list(element_type(field)) : element_type(field);
}

Field describe(const arrow::Field& column) {
  Field field{column.name()};
  if (column.metadata()) field.sql_type = column.metadata()->Get("tine.type").ValueOr("");
  describe_values(*column.type(), field);
  return field;
}

}  // namespace tine::arrow_plugin
