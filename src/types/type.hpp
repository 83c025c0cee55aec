#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

namespace tine {

/// The numbers are part of the on-disk format: append, never reorder. descriptor.cpp has an entry
/// for each.
enum class TypeId : uint8_t {
  Unknown,  ///< A quoted literal, NULL or parameter whose context has not yet given it a type.
  Boolean,
  SmallInt,
  Integer,
  BigInt,
  Decimal,  ///< numeric(p,s): an integer scaled by 10^s.
  Numeric,  ///< Bare numeric: each value carries its own scale.
  Real,
  Double,
  Char,  ///< Held without trailing blanks, and padded on output.
  Varchar,
  Text,
  Date,         ///< Days since 2000-01-01.
  Time,         ///< Microseconds since midnight.
  Timestamp,    ///< Microseconds since 2000-01-01.
  TimestampTz,  ///< Microseconds since 2000-01-01 UTC.
  Interval,
  Uuid,
  Bytea,
  Array,  ///< One-dimensional; a flat, pointer-free byte string.
  Name,
  InternalChar,  ///< The catalog's "char".
  Oid,
  RegClass,
  RegType,
  RegProc,
  RegNamespace,
  Void,
  Int2Vector,  ///< The catalog's arrays: subscripts start at 0, and they print as "1 2".
  OidVector,
  Json,  ///< Held as its text.
};

inline constexpr size_t kTypeCount = static_cast<size_t>(TypeId::Json) + 1;

/// How values are held and compared. Storage, indexes and generated code look no further.
enum class Physical : uint8_t {
  Int8,
  Int16,
  Int32,
  Int64,  ///< Also decimals of up to 18 digits, and object ids.
  Int128,
  Float,
  Double,
  String,
  Numeric,   ///< 16 bytes. Equal values may differ in their bits (1.5 and 1.50).
  Interval,  ///< 16 bytes. Equal values may differ in their bits (1 day and 24 hours).
};

/// TypeDescriptor::physical for each TypeId, in one cache line.
extern const std::array<Physical, kTypeCount> kPhysicalOfType;

constexpr uint32_t width_of(Physical physical) {
  switch (physical) {
    case Physical::Int8: return 1;
    case Physical::Int16: return 2;
    case Physical::Int32:
    case Physical::Float: return 4;
    case Physical::Int64:
    case Physical::Double: return 8;
    default: return 16;
  }
}

/// The restriction in INTERVAL DAY TO HOUR, in the order of the last field.
enum class IntervalFields : uint8_t {
  All,
  Year,
  Month,
  YearToMonth,
  Day,
  Hour,
  DayToHour,
  Minute,
  HourToMinute,
  DayToMinute,
  Second,
  MinuteToSecond,
  HourToSecond,
  DayToSecond,
};

struct Type {
  static constexpr int kMaxPrecision = 38;
  static constexpr int kMaxInt64Precision = 18;
  static constexpr int32_t kUnbounded = -1;

  constexpr Type() = default;
  constexpr Type(TypeId id) : id(id) {}

  static constexpr Type decimal(int precision, int scale) {
    Type type(TypeId::Decimal);
    type.precision = static_cast<uint8_t>(precision);
    type.scale = static_cast<uint8_t>(scale);
    return type;
  }
  static constexpr Type with_length(TypeId id, int32_t length) {
    Type type(id);
    type.length = length;
    return type;
  }
  static constexpr Type array_of(Type element) {
    element.element_id = element.id;
    element.id = TypeId::Array;
    return element;
  }
  constexpr Type element() const {
    if (id == TypeId::Int2Vector) return TypeId::SmallInt;
    if (id == TypeId::OidVector) return TypeId::Oid;
    Type type = *this;
    type.id = element_id;
    type.element_id = TypeId::Unknown;
    return type;
  }

  Physical physical() const {
    if (id == TypeId::Decimal && precision > kMaxInt64Precision) return Physical::Int128;
    return kPhysicalOfType[static_cast<size_t>(id)];
  }

  constexpr bool is_integer() const { return id >= TypeId::SmallInt && id <= TypeId::BigInt; }
  constexpr bool is_float() const { return id == TypeId::Real || id == TypeId::Double; }
  constexpr bool is_number() const { return id >= TypeId::SmallInt && id <= TypeId::Double; }
  constexpr bool is_text() const {
    return (id >= TypeId::Char && id <= TypeId::Text) || id == TypeId::Name;
  }
  constexpr bool is_array() const {
    return id == TypeId::Array || id == TypeId::Int2Vector || id == TypeId::OidVector;
  }
  constexpr bool is_object_id() const { return id >= TypeId::Oid && id <= TypeId::RegNamespace; }

  /// The type with no length, precision or scale: a Decimal becomes a Numeric.
  constexpr Type unmodified() const {
    const auto plain = [](TypeId id) { return id == TypeId::Decimal ? TypeId::Numeric : id; };
    return id == TypeId::Array ? array_of(plain(element_id)) : Type(plain(id));
  }

  constexpr bool operator==(const Type&) const = default;

  TypeId id = TypeId::Unknown;
  TypeId element_id = TypeId::Unknown;  ///< Of an array; the modifiers below are its element's.
  uint8_t precision = 0;                ///< Of a Decimal; IntervalFields; text's collation.
  uint8_t scale = 0;
  int32_t length = kUnbounded;  ///< Characters of char and varchar; fractional digits of times.
};

/// As PostgreSQL's format_type() spells it: "character varying(20)".
std::string to_string(Type type);

/// A column of a result, of a view or of a table parameter.
struct NamedType {
  bool operator==(const NamedType&) const = default;

  std::string name;
  Type type;
};

}  // namespace tine
