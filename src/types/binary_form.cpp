#include "types/binary_form.hpp"

#include <cstdlib>

#include "base/error.hpp"
#include "types/array.hpp"
#include "types/big_endian.hpp"
#include "types/calendar.hpp"
#include "types/decimal.hpp"
#include "types/forms/bytes_text.hpp"
#include "types/forms/number_text.hpp"
#include "types/modifiers.hpp"
#include "types/numeric.hpp"
#include "types/text_form.hpp"
#include "types/type_info.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

constexpr uint16_t kNumericNegative = 0x4000;
constexpr uint16_t kNumericSpecial = 0xC000;

Error bad_binary_form() {
  return {sqlstate::kInvalidBinaryRepresentation, "incorrect binary data format"};
}

std::string_view take_wire_bytes(std::string_view& rest, size_t size) {
  if (size > rest.size()) throw bad_binary_form();
  const std::string_view bytes = rest.substr(0, size);
  rest.remove_prefix(size);
  return bytes;
}

template <class T>
T take_wire(std::string_view& rest) {
  return load_big_endian<T>(take_wire_bytes(rest, sizeof(T)).data());
}

/// By way of the text form, which knows how to round and what to refuse.
Datum take_binary_numeric(Type type, std::string_view& rest) {
  const auto groups = take_wire<uint16_t>(rest);
  const auto weight = take_wire<int16_t>(rest);
  const auto sign = take_wire<uint16_t>(rest);
  const auto scale = take_wire<uint16_t>(rest);
  if ((sign & kNumericSpecial) == kNumericSpecial) return Numeric::parse("NaN").to(type);
  if ((sign & ~kNumericNegative) != 0 || (scale & kNumericSpecial) != 0) throw bad_binary_form();

  ChargedString text = sign == kNumericNegative ? "-0" : "0";
  for (int i = 0; i < groups; ++i) {
    const auto group = take_wire<uint16_t>(rest);
    if (group > 9999) throw bad_binary_form();
    append_integer(text, group, 4);
  }
  const int padding = std::max(scale - 4 * (groups - 1 - weight), 0);
  text.append(padding, '0') += fmt::format("e{}", 4 * (weight + 1 - groups) - padding);
  const bool is_decimal = type.id == TypeId::Decimal;
  return Numeric::parse(text, is_decimal ? type.scale : scale).to(type);
}

void append_binary_numeric(ChargedString& out, Numeric value) {
  // From the last digit backwards; the last group may be short of digits.
  uint16_t groups[11];
  uint16_t count = 0;
  int size = (value.scale + 3) % 4 + 1;
  for (__int128 rest = value.abs().digits; rest != 0; rest /= kPowersOfTen[size], size = 4) {
    groups[count] = static_cast<uint16_t>(rest % kPowersOfTen[size] * kPowersOfTen[4 - size]);
    if (count > 0 || groups[count] != 0) ++count;
  }
  append_big_endian(out, count);
  append_big_endian(out, static_cast<int16_t>(value.weight()));
  append_big_endian<uint16_t>(out, value.digits < 0 ? kNumericNegative : 0);
  append_big_endian(out, static_cast<uint16_t>(value.scale));
  while (count > 0) append_big_endian(out, groups[--count]);
}

Datum take_binary_array(Type type, std::string_view& rest, Scratch& scratch) {
  const Type element = type.element();
  const auto dimensions = take_wire<int32_t>(rest);
  take_wire<int32_t>(rest);  // Whether there are NULLs.
  const auto element_oid = take_wire<uint32_t>(rest);
  if (dimensions < 0) throw bad_binary_form();
  if (dimensions > 1) throw not_supported("an array of more than one dimension");
  if (element_oid != oid_of(element)) {
    throw Error(sqlstate::kDatatypeMismatch,
                "binary data has array element type {} instead of expected {} ({})", element_oid,
                oid_of(element), to_string(element));
  }
  const uint32_t size = dimensions == 0 ? 0 : take_wire<uint32_t>(rest);
  ArrayBuilder builder(element, dimensions == 0 ? 1 : take_wire<int32_t>(rest));
  while (builder.size() < size) {
    const auto length = take_wire<int32_t>(rest);
    builder.add(length == -1 ? Datum::null()
                             : parse_binary(element, take_wire_bytes(rest, length), scratch));
  }
  return builder.finish(scratch);
}

void append_binary_array(ChargedString& out, Type type, const Datum& array) {
  ArrayReader reader(type.element(), array);
  bool has_null = false;
  for (ArrayReader scout = reader; !has_null && !scout.at_end();) has_null = scout.next().is_null;
  append_big_endian<int32_t>(out, reader.size() > 0);
  append_big_endian<int32_t>(out, has_null);
  append_big_endian(out, oid_of(type.element()));
  if (reader.size() == 0) return;
  append_big_endian(out, reader.size());
  append_big_endian(out, reader.lower_bound());
  while (!reader.at_end()) append_binary_field(out, type.element(), reader.next());
}

Datum take_binary_value(Type type, std::string_view& rest, Scratch& scratch) {
  if (type.is_object_id()) return Datum::of_int(take_wire<uint32_t>(rest));
  if (type.is_array()) return take_binary_array(type, rest, scratch);
  switch (type.id) {
    case TypeId::Boolean: return Datum::of_bool(take_wire<char>(rest) != 0);
    case TypeId::SmallInt: return Datum::of_int(take_wire<int16_t>(rest));
    case TypeId::Integer: return Datum::of_int(take_wire<int32_t>(rest));
    case TypeId::BigInt: return Datum::of_int(take_wire<int64_t>(rest));
    case TypeId::Decimal:
    case TypeId::Numeric: return take_binary_numeric(type, rest);
    case TypeId::Real: return Datum::of_float(take_wire<float>(rest));
    case TypeId::Double: return Datum::of_double(take_wire<double>(rest));
    case TypeId::Date: {
      const auto date = take_wire<int32_t>(rest);
      return Datum::of_int(is_finite_date(date) ? checked_date(date) : date);
    }
    case TypeId::Time: {
      const auto time = take_wire<int64_t>(rest);
      if (time < 0 || time > kMicrosPerDay) {
        throw Error(sqlstate::kDatetimeFieldOverflow, "time out of range");
      }
      return fit_time(type, Datum::of_int(time));
    }
    case TypeId::Timestamp:
    case TypeId::TimestampTz: {
      const auto time = take_wire<int64_t>(rest);
      return fit_time(type,
                      Datum::of_int(is_finite_timestamp(time) ? checked_timestamp(time) : time));
    }
    case TypeId::Interval:
      return fit_time(type, Datum::of_interval({take_wire<int64_t>(rest), take_wire<int32_t>(rest),
                                                take_wire<int32_t>(rest)}));
    case TypeId::Uuid: return Datum::of_string(take_wire_bytes(rest, kUuidSize));
    case TypeId::Bytea: return Datum::of_string(take_wire_bytes(rest, rest.size()));
    default: {
      std::string_view text = take_wire_bytes(rest, rest.size());
      if (type.id == TypeId::InternalChar && text.starts_with('\0')) text = "";
      utf8::validate(text);
      return parse_text(type, text, scratch, {});
    }
  }
}

}  // namespace

Datum parse_binary(Type type, std::string_view bytes, Scratch& scratch) {
  const Datum value = take_binary_value(type, bytes, scratch);
  if (!bytes.empty()) throw bad_binary_form();
  return value;
}

void append_binary(ChargedString& out, Type type, const Datum& value) {
  if (type.is_array()) return append_binary_array(out, type, value);
  switch (type.id) {
    case TypeId::Void: return;
    case TypeId::Boolean: out += static_cast<char>(value.integer); return;
    case TypeId::SmallInt: return append_big_endian(out, static_cast<int16_t>(value.integer));
    case TypeId::BigInt:
    case TypeId::Time:
    case TypeId::Timestamp:
    case TypeId::TimestampTz: return append_big_endian(out, value.integer);
    case TypeId::Decimal:
    case TypeId::Numeric: return append_binary_numeric(out, Numeric::of(type, value));
    case TypeId::Real: return append_big_endian(out, value.real);
    case TypeId::Double: return append_big_endian(out, value.double_precision);
    case TypeId::Interval:
      append_big_endian(out, value.interval.microseconds);
      append_big_endian(out, value.interval.days);
      return append_big_endian(out, value.interval.months);
    case TypeId::InternalChar:
      out += value.string.size() == 0 ? '\0' : *value.string.data();
      return;
    default:
      if (type.physical() != Physical::String) {
        return append_big_endian(out, static_cast<uint32_t>(value.integer));
      }
      out.append(value.string.view()).append(padding_of(type, value.string.view()), ' ');
  }
}

void append_binary_field(ChargedString& out, Type type, const Datum& value) {
  append_big_endian<int32_t>(out, -1);
  if (value.is_null) return;
  const size_t start = out.size();
  append_binary(out, type, value);
  store_big_endian(out.data() + start - sizeof(int32_t), static_cast<int32_t>(out.size() - start));
}

}  // namespace tine
