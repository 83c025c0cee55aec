#include "types/descriptor.hpp"

#include <algorithm>

#include "types/forms/forms.hpp"

namespace tine {

// clang-format off
constexpr TypeDescriptor kTypeDescriptors[kTypeCount] = {
    {TypeId::Unknown, "unknown", "unknown", 705, 0, -2, 'X', false,
     Physical::String, &kTextForms, ArrowKind::Utf8},
    {TypeId::Boolean, "bool", "boolean", 16, 1000, 1, 'B', true,
     Physical::Int8, &kBooleanForms, ArrowKind::Bool},
    {TypeId::SmallInt, "int2", "smallint", 21, 1005, 2, 'N', false,
     Physical::Int16, &kSmallIntForms, ArrowKind::Int16},
    {TypeId::Integer, "int4", "integer", 23, 1007, 4, 'N', false,
     Physical::Int32, &kIntegerForms, ArrowKind::Int32},
    {TypeId::BigInt, "int8", "bigint", 20, 1016, 8, 'N', false,
     Physical::Int64, &kBigIntForms, ArrowKind::Int64},
    {TypeId::Decimal, "numeric", "numeric", 1700, 1231, -1, 'N', false,
     Physical::Int64, &kDecimalForms, ArrowKind::Decimal128, TypeModifiers::Digits},
    {TypeId::Numeric, "numeric", "numeric", 1700, 1231, -1, 'N', false,
     Physical::Numeric, &kNumericForms, ArrowKind::Utf8, TypeModifiers::Digits},
    {TypeId::Real, "float4", "real", 700, 1021, 4, 'N', false,
     Physical::Float, &kRealForms, ArrowKind::Float},
    {TypeId::Double, "float8", "double precision", 701, 1022, 8, 'N', true,
     Physical::Double, &kDoubleForms, ArrowKind::Double},
    {TypeId::Char, "bpchar", "character", 1042, 1014, -1, 'S', false,
     Physical::String, &kPaddedTextForms, ArrowKind::Utf8, TypeModifiers::Length},
    {TypeId::Varchar, "varchar", "character varying", 1043, 1015, -1, 'S', false,
     Physical::String, &kBoundedTextForms, ArrowKind::Utf8, TypeModifiers::Length},
    {TypeId::Text, "text", "text", 25, 1009, -1, 'S', true,
     Physical::String, &kTextForms, ArrowKind::Utf8},
    {TypeId::Date, "date", "date", 1082, 1182, 4, 'D', false,
     Physical::Int32, &kDateForms, ArrowKind::Date32},
    {TypeId::Time, "time", "time without time zone", 1083, 1183, 8, 'D', false,
     Physical::Int64, &kTimeForms, ArrowKind::Time64, TypeModifiers::Fraction},
    {TypeId::Timestamp, "timestamp", "timestamp without time zone", 1114, 1115, 8, 'D', false,
     Physical::Int64, &kTimestampForms, ArrowKind::Timestamp, TypeModifiers::Fraction},
    {TypeId::TimestampTz, "timestamptz", "timestamp with time zone", 1184, 1185, 8, 'D', true,
     Physical::Int64, &kTimestampTzForms, ArrowKind::TimestampUtc, TypeModifiers::Fraction},
    {TypeId::Interval, "interval", "interval", 1186, 1187, 16, 'T', true,
     Physical::Interval, &kIntervalForms, ArrowKind::MonthDayNano, TypeModifiers::FieldsAndFraction},
    {TypeId::Uuid, "uuid", "uuid", 2950, 2951, 16, 'U', false,
     Physical::String, &kUuidForms, ArrowKind::Uuid},
    {TypeId::Bytea, "bytea", "bytea", 17, 1001, -1, 'U', false,
     Physical::String, &kByteaForms, ArrowKind::Binary},
    {TypeId::Array, "anyarray", "anyarray", 2277, 0, -1, 'A', false,
     Physical::String, &kArrayForms, ArrowKind::Utf8},
    {TypeId::Name, "name", "name", 19, 1003, 64, 'S', false,
     Physical::String, &kBoundedTextForms, ArrowKind::Utf8},
    {TypeId::InternalChar, "char", "\"char\"", 18, 1002, 1, 'Z', false,
     Physical::String, &kInternalCharForms, ArrowKind::Utf8},
    {TypeId::Oid, "oid", "oid", 26, 1028, 4, 'N', true,
     Physical::Int64, &kObjectIdForms, ArrowKind::Int64},
    {TypeId::RegClass, "regclass", "regclass", 2205, 2210, 4, 'N', false,
     Physical::Int64, &kObjectIdForms, ArrowKind::Int64},
    {TypeId::RegType, "regtype", "regtype", 2206, 2211, 4, 'N', false,
     Physical::Int64, &kObjectIdForms, ArrowKind::Int64},
    {TypeId::RegProc, "regproc", "regproc", 24, 1008, 4, 'N', false,
     Physical::Int64, &kObjectIdForms, ArrowKind::Int64},
    {TypeId::RegNamespace, "regnamespace", "regnamespace", 4089, 4090, 4, 'N', false,
     Physical::Int64, &kObjectIdForms, ArrowKind::Int64},
    {TypeId::Void, "void", "void", 2278, 0, 4, 'P', false,
     Physical::Int8, &kVoidForms, ArrowKind::Utf8},
    {TypeId::Int2Vector, "int2vector", "int2vector", 22, 0, -1, 'A', false,
     Physical::String, &kArrayForms, ArrowKind::Utf8},
    {TypeId::OidVector, "oidvector", "oidvector", 30, 0, -1, 'A', false,
     Physical::String, &kArrayForms, ArrowKind::Utf8},
    {TypeId::Json, "json", "json", 114, 199, -1, 'U', false,
     Physical::String, &kJsonForms, ArrowKind::Utf8, TypeModifiers::None, /*comparable=*/false},
};
// clang-format on

static_assert(std::ranges::all_of(kTypeDescriptors,
                                  [](const TypeDescriptor& type) {
                                    return &type == &kTypeDescriptors[static_cast<size_t>(type.id)];
                                  }),
              "every TypeId has its descriptor, in its place");

constexpr std::array<Physical, kTypeCount> kPhysicalOfType = [] {
  std::array<Physical, kTypeCount> physicals{};
  std::ranges::transform(kTypeDescriptors, physicals.begin(), &TypeDescriptor::physical);
  return physicals;
}();

std::span<const TypeDescriptor> all_types() {
  static constexpr auto kListed = [] {
    std::array<TypeDescriptor, kTypeCount - 2> listed{};
    std::ranges::copy_if(kTypeDescriptors, listed.begin(), [](const TypeDescriptor& type) {
      return type.id != TypeId::Decimal && type.id != TypeId::Array;
    });
    return listed;
  }();
  return kListed;
}

}  // namespace tine
