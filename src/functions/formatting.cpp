// Values of any type as text: concat, format, quoting and JSON.

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "base/interrupt.hpp"
#include "functions/checked.hpp"
#include "functions/library.hpp"
#include "types/array.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/cast.hpp"
#include "types/forms/json_text.hpp"
#include "types/quoting.hpp"
#include "types/text_buffer.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

/// Joins the arguments from `first` on that are not NULL.
Datum join_arguments(const Call& call, size_t first, std::string_view separator) {
  TextBuffer text;
  bool any = false;
  for (size_t i = first; i < call.size(); ++i) {
    if (call[i].is_null) continue;
    if (std::exchange(any, true)) text += separator;
    append_text(text, call.types[i], call[i], call.environment);
  }
  return copy_string(text, call.scratch);
}

Datum quote_value(const Call& call) {
  if (call[0].is_null) return Datum::of_string("NULL");
  const Datum text = cast_value(call.types[0], kText, CastContext::Explicit, call[0], call.scratch,
                                call.environment);
  ChargedString quoted;
  append_quoted_literal(quoted, text.string.view());
  return copy_string(quoted, call.scratch);
}

/// Fills in "%[position$][-][width]type".
class FormatString {
 public:
  explicit FormatString(const Call& call) : call_(call), rest_(call.text(0)) {}

  ChargedString expand() {
    ChargedString out;
    while (true) {
      out += ascii::take_while(rest_, [](char c) { return c != '%'; });
      if (!ascii::take(rest_, '%')) return out;
      poll_interrupt();
      if (ascii::take(rest_, '%')) {
        out += '%';
      } else {
        expand_specifier(out);
      }
      check_result_size(out.size());
    }
  }

 private:
  static Error bad_format(std::string_view problem) {
    return {sqlstate::kInvalidParameterValue, "{}", problem};
  }

  int64_t take_number() {
    const std::string_view digits = ascii::take_while(rest_, ascii::is_digit);
    int32_t number = 0;
    if (std::from_chars(digits.begin(), digits.end(), number).ec ==
        std::errc::result_out_of_range) {
      throw Error(sqlstate::kNumericValueOutOfRange, "number is out of range");
    }
    return number;
  }

  std::optional<size_t> take_position() {
    const size_t end = rest_.find_first_not_of("0123456789");
    if (end == 0 || end == rest_.npos || rest_[end] != '$') return {};
    const int64_t position = take_number();
    if (position == 0)
      throw bad_format("format specifies argument 0, but arguments are numbered from 1");
    rest_.remove_prefix(1);
    return position;
  }

  size_t use_argument(std::optional<size_t> position) {
    last_ = position.value_or(last_ + 1);
    if (last_ >= call_.size()) throw bad_format("too few arguments for format()");
    return last_;
  }

  void expand_specifier(ChargedString& out) {
    const std::optional<size_t> position = take_position();
    const bool left_aligned = !ascii::take_while(rest_, [](char c) { return c == '-'; }).empty();
    int64_t width = 0;
    if (ascii::take(rest_, '*')) {
      const size_t index = use_argument(take_position());
      const Datum given = cast_value(call_.types[index], kInt4, CastContext::Explicit, call_[index],
                                     call_.scratch, call_.environment);
      width = given.is_null ? 0 : given.integer;
    } else {
      width = take_number();
    }
    if (rest_.empty()) throw bad_format("unterminated format() type specifier");

    const ChargedString text = convert(utf8::take_character(rest_), position);
    check_result_size(std::abs(width));
    const size_t padding =
        std::max<int64_t>(std::abs(width) - static_cast<int64_t>(utf8::length(text)), 0);
    if (left_aligned || width < 0) {
      out.append(text).append(padding, ' ');
    } else {
      out.append(padding, ' ').append(text);
    }
  }

  ChargedString convert(std::string_view type, std::optional<size_t> position) {
    if (type != "s" && type != "I" && type != "L") {
      throw bad_format(fmt::format("unrecognized format() type specifier \"{}\"", type));
    }
    const size_t index = use_argument(position);
    if (call_[index].is_null) {
      if (type != "I") return type == "L" ? "NULL" : "";
      throw Error(sqlstate::kNullValueNotAllowed,
                  "null values cannot be formatted as an SQL identifier");
    }
    ChargedString text = text_form_of(call_.types[index], call_[index], call_.environment);
    if (type == "s") return text;
    ChargedString quoted;
    type == "I" ? append_quoted_identifier(quoted, text) : append_quoted_literal(quoted, text);
    return quoted;
  }

  const Call& call_;
  std::string_view rest_;
  size_t last_ = 0;
};

Datum format_string(const Call& call) {
  return call[0].is_null ? call[0] : copy_string(FormatString(call).expand(), call.scratch);
}

/// Timestamps are spelled as in ISO 8601.
ChargedString json_scalar_text(Type type, const Datum& value, const Environment& environment) {
  if (type.id == TypeId::Boolean) return value.integer != 0 ? "true" : "false";
  ChargedString text = text_form_of(type, value, environment);
  if ((type.id == TypeId::Timestamp || type.id == TypeId::TimestampTz) &&
      is_finite_timestamp(value.integer)) {
    text[text.find(' ')] = 'T';
    const size_t sign = text.find_first_of("+-", text.find('T'));
    if (sign != text.npos && text.find(':', sign) == text.npos) text.insert(sign + 3, ":00");
  }
  return text;
}

void append_json(ChargedString& out, Type type, const Datum& value,
                 const Environment& environment) {
  if (value.is_null) {
    out += "null";
  } else if (type.is_array()) {
    out += '[';
    for (ArrayReader reader(type.element(), value); !reader.at_end();) {
      poll_interrupt();
      append_json(out, type.element(), reader.next(), environment);
      if (!reader.at_end()) out += ',';
    }
    out += ']';
  } else if (const ChargedString text = json_scalar_text(type, value, environment);
             type.id == TypeId::Json || type == kBool ||
             (type.is_number() && ascii::is_digit(text.back()))) {
    out += text;
  } else {
    append_json_string(out, text);
  }
}

Datum to_json(const Call& call) {
  ChargedString json;
  append_json(json, call.types[0], call[0], call.environment);
  return copy_string(json, call.scratch);
}

Datum build_json_array(const Call& call) {
  ChargedString json = "[";
  for (size_t i = 0; i < call.size(); ++i) {
    append_json(json += i > 0 ? ", " : "", call.types[i], call[i], call.environment);
  }
  return copy_string(json += ']', call.scratch);
}

Datum build_json_object(const Call& call) {
  if (call.size() % 2 != 0) {
    throw Error(sqlstate::kInvalidParameterValue,
                "argument list must have even number of elements");
  }
  ChargedString json = "{";
  for (size_t i = 0; i < call.size(); i += 2) {
    if (call[i].is_null)
      throw Error(sqlstate::kInvalidParameterValue, "argument {} cannot be null", i + 1);
    if (call.types[i].is_array() || call.types[i].id == TypeId::Json) {
      throw Error(sqlstate::kInvalidParameterValue,
                  "key value must be scalar, not array, composite, or json");
    }
    append_json_string(json += i > 0 ? ", " : "",
                       json_scalar_text(call.types[i], call[i], call.environment));
    append_json(json += " : ", call.types[i + 1], call[i + 1], call.environment);
  }
  return copy_string(json += '}', call.scratch);
}

Datum to_hex(const Call& call) {
  const uint64_t mask = call.types[0] == kInt4 ? UINT32_MAX : UINT64_MAX;
  return copy_string(fmt::format("{:x}", call[0].integer & mask), call.scratch);
}

Datum pretty_size(const Call& call) {
  constexpr std::string_view kUnits[] = {"bytes", "kB", "MB", "GB", "TB", "PB"};
  Numeric size = numeric_at(call, 0);
  size_t unit = 0;
  if (compare(size.abs(), {10 * 1024}) >= 0) {
    __int128 halves = divide_whole(size, {512}).digits;
    for (unit = 1; unit + 1 < std::size(kUnits) && Numeric{halves}.abs().digits >= 20 * 1024 - 1;
         ++unit) {
      halves /= 1024;
    }
    size = {divide_rounding(halves, 2)};
  }
  return copy_string(fmt::format("{} {}", text_form_of(kNumeric, size.datum()), kUnits[unit]),
                     call.scratch);
}

}  // namespace

void add_formatting(Library& library) {
  const auto add_variadic = [&](std::string_view name, std::vector<TypePattern> parameters,
                                Type result, Implementation implementation) {
    library.add(name, std::move(parameters), result, implementation)
        .stable()
        .takes_null()
        .variadic();
  };
  add_variadic("concat", {kAny}, kText,
               [](const Call& call) { return join_arguments(call, 0, ""); });
  add_variadic("concat_ws", {kText, kAny}, kText, [](const Call& call) {
    return call[0].is_null ? call[0] : join_arguments(call, 1, call.text(0));
  });
  add_variadic("format", {kText, kAny}, kText, format_string);
  library.add("format", {kText}, kText, format_string);

  library.add("quote_ident", {kText}, kText, [](const Call& call) {
    ChargedString quoted;
    append_quoted_identifier(quoted, call.text(0));
    return copy_string(quoted, call.scratch);
  });
  library.add("quote_literal", {kAny}, kText, quote_value).stable();
  library.add("quote_nullable", {kAny}, kText, quote_value).stable().takes_null();
  for (const Type type : {kInt4, kInt8}) library.add("to_hex", {type}, kText, to_hex);
  library.add("pg_size_pretty", {kNumeric}, kText, pretty_size);

  library.add("to_json", {kAny}, TypeId::Json, to_json).stable();
  add_variadic("json_build_array", {kAny}, TypeId::Json, build_json_array);
  add_variadic("json_build_object", {kAny}, TypeId::Json, build_json_object);
  library.add("json_build_array", {}, TypeId::Json, build_json_array);
  library.add("json_build_object", {}, TypeId::Json, build_json_object);
}

}  // namespace tine::functions
