#include "types/text_form.hpp"

#include "types/ascii.hpp"
#include "types/forms/array_text.hpp"
#include "types/forms/bytes_text.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/forms/errors.hpp"
#include "types/forms/json_text.hpp"
#include "types/forms/number_text.hpp"
#include "types/function.hpp"
#include "types/modifiers.hpp"
#include "types/numeric.hpp"
#include "types/type_info.hpp"

namespace tine {
namespace {

/// Far more than a qualified name takes. Looking one up copies it.
constexpr size_t kLongestObjectName = size_t{64} << 10;

int64_t find_type_oid(std::string_view name, const Environment&) {
  const std::optional<Type> type = parse_type_name(name);
  if (!type) throw Error(sqlstate::kUndefinedObject, "type \"{}\" does not exist", name);
  return oid_of(*type);
}

std::string name_type_oid(int64_t oid, const Environment&) {
  const std::optional<Type> type = type_from_oid(static_cast<uint32_t>(oid));
  return type ? to_string(*type) : std::to_string(oid);
}

/// From Oid to RegNamespace.
constinit ObjectNaming object_namings[5] = {{}, {}, {find_type_oid, name_type_oid}};

ObjectNaming& naming_of(TypeId type) {
  return object_namings[static_cast<int>(type) - static_cast<int>(TypeId::Oid)];
}

int64_t parse_object_id(TypeId type, std::string_view text, const Environment& environment) {
  const auto find = naming_of(type).find;
  if (!find || ascii::is_digits(text)) return parse_oid(text);
  if (text.size() > kLongestObjectName)
    throw Error(sqlstate::kProgramLimitExceeded, "the name of an object is too long");
  return text == "-" ? 0 : find(text, environment);
}

void append_object_id(ChargedString& out, TypeId type, int64_t oid,
                      const Environment& environment) {
  const auto name = naming_of(type).name;
  if (!name) return append_integer(out, oid);
  out += oid == 0 ? "-" : name(oid, environment);
}

}  // namespace

Datum parse_text(Type type, std::string_view text, Scratch& scratch,
                 const Environment& environment) {
  switch (type.id) {
    case TypeId::Boolean: return Datum::of_bool(parse_boolean(text));
    case TypeId::SmallInt:
    case TypeId::Integer:
    case TypeId::BigInt: return Datum::of_int(parse_integer(type.id, text));
    case TypeId::Decimal: return parse_decimal(type, text);
    case TypeId::Numeric: return Numeric::parse(text).datum();
    case TypeId::Real: return Datum::of_float(parse_real(text));
    case TypeId::Double: return Datum::of_double(parse_double(text));
    case TypeId::Unknown:
    case TypeId::Text: return Datum::of_string(text);
    case TypeId::Char:
    case TypeId::Varchar:
    case TypeId::Name:
    case TypeId::InternalChar: return Datum::of_string(fit_text(type, text, OnTooLong::Fail));
    case TypeId::Date:
    case TypeId::Time:
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
      return fit_time(type, Datum::of_int(parse_datetime(type.id, text, environment)));
    case TypeId::Interval:
      return fit_time(type, Datum::of_interval(
                                parse_interval(text, static_cast<IntervalFields>(type.precision))));
    case TypeId::Uuid: return copy_string(parse_uuid(text), scratch);
    case TypeId::Bytea:
      return copy_string(
          text.starts_with("\\x") ? decode_hex(text.substr(2)) : decode_escapes(text), scratch);
    case TypeId::Array:
    case TypeId::Int2Vector:
    case TypeId::OidVector: return parse_array(type, text, scratch, environment);
    case TypeId::Oid:
    case TypeId::RegClass:
    case TypeId::RegType:
    case TypeId::RegProc:
    case TypeId::RegNamespace: return Datum::of_int(parse_object_id(type.id, text, environment));
    case TypeId::Json: validate_json(text); return Datum::of_string(text);
    case TypeId::Void: break;
  }
  return Datum::of_int(0);
}

void append_text(ChargedString& out, Type type, const Datum& value,
                 const Environment& environment) {
  switch (type.id) {
    case TypeId::Boolean: out += value.integer != 0 ? 't' : 'f'; return;
    case TypeId::SmallInt:
    case TypeId::Integer:
    case TypeId::BigInt: return append_integer(out, value.integer);
    case TypeId::Decimal:
    case TypeId::Numeric: return Numeric::of(type, value).append_to(out);
    case TypeId::Real: return append_real(out, value.real, environment.extra_float_digits);
    case TypeId::Double:
      return append_double(out, value.double_precision, environment.extra_float_digits);
    case TypeId::Char:
      out.append(value.string.view()).append(padding_of(type, value.string.view()), ' ');
      return;
    case TypeId::Unknown:
    case TypeId::Varchar:
    case TypeId::Text:
    case TypeId::Name:
    case TypeId::InternalChar:
    case TypeId::Json: out += value.string.view(); return;
    case TypeId::Date: return append_date(out, value.integer);
    case TypeId::Time: return append_time(out, value.integer);
    case TypeId::Timestamp: return append_timestamp(out, value.integer);
    case TypeId::TimestampTz:
      return append_timestamptz(out, value.integer, TimeZone::of(environment));
    case TypeId::Interval: return append_interval(out, value.interval);
    case TypeId::Uuid: return append_uuid(out, value.string.view());
    case TypeId::Bytea: return append_hex(out.append("\\x"), value.string.view());
    case TypeId::Array:
    case TypeId::Int2Vector:
    case TypeId::OidVector: return append_array(out, type, value, environment);
    case TypeId::Oid:
    case TypeId::RegClass:
    case TypeId::RegType:
    case TypeId::RegProc:
    case TypeId::RegNamespace: return append_object_id(out, type.id, value.integer, environment);
    case TypeId::Void: return;
  }
}

ChargedString text_form_of(Type type, const Datum& value, const Environment& environment) {
  ChargedString text;
  append_text(text, type, value, environment);
  return text;
}

std::string to_text(Type type, const Datum& value, const Environment& environment) {
  return value.is_null ? "NULL" : std::string(text_form_of(type, value, environment));
}

void register_object_naming(TypeId type, ObjectNaming naming) { naming_of(type) = naming; }

}  // namespace tine
