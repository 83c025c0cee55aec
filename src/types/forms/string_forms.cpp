#include "types/forms/bytes_text.hpp"
#include "types/forms/forms.hpp"
#include "types/forms/json_text.hpp"
#include "types/forms/wire.hpp"
#include "types/function.hpp"
#include "types/modifiers.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

Datum parse_bounded_text(Type type, std::string_view text, Scratch&, const Environment&) {
  return Datum::of_string(fit_text(type, text, OnTooLong::Fail));
}

Datum take_as_text(Type type, std::string_view& rest, Scratch& scratch) {
  const std::string_view text = take_wire_bytes(rest, rest.size());
  utf8::validate(text);
  return parse_text(type, text, scratch, {});
}

void append_unchanged(ChargedString& out, Type, const Datum& value) { out += value.string.view(); }

void append_padded(ChargedString& out, Type type, const Datum& value) {
  out.append(value.string.view()).append(padding_of(type, value.string.view()), ' ');
}

template <auto kAppendBinary>
void same_as_binary(ChargedString& out, Type type, const Datum& value, const Environment&) {
  kAppendBinary(out, type, value);
}

}  // namespace

constinit const Forms kTextForms = {
    [](Type, std::string_view text, Scratch&, const Environment&) {
      return Datum::of_string(text);
    },
    same_as_binary<append_unchanged>,
    take_as_text,
    append_unchanged,
};

constinit const Forms kBoundedTextForms = {
    parse_bounded_text,
    same_as_binary<append_unchanged>,
    take_as_text,
    append_unchanged,
};

constinit const Forms kPaddedTextForms = {
    parse_bounded_text,
    same_as_binary<append_padded>,
    take_as_text,
    append_padded,
};

constinit const Forms kInternalCharForms = {
    parse_bounded_text,
    same_as_binary<append_unchanged>,
    [](Type, std::string_view& rest, Scratch&) {
      const std::string_view byte = take_wire_bytes(rest, rest.empty() ? 0 : 1);
      return Datum::of_string(internal_char_text(internal_char_byte(byte)));
    },
    [](ChargedString& out, Type, const Datum& value) {
      out += static_cast<char>(internal_char_byte(value.string.view()));
    },
};

constinit const Forms kJsonForms = {
    [](Type, std::string_view text, Scratch&, const Environment&) {
      validate_json(text);
      return Datum::of_string(text);
    },
    same_as_binary<append_unchanged>,
    take_as_text,
    append_unchanged,
};

constinit const Forms kUuidForms = {
    [](Type, std::string_view text, Scratch& scratch, const Environment&) {
      return copy_string(parse_uuid(text), scratch);
    },
    [](ChargedString& out, Type, const Datum& value, const Environment&) {
      append_uuid(out, value.string.view());
    },
    [](Type, std::string_view& rest, Scratch&) {
      return Datum::of_string(take_wire_bytes(rest, kUuidSize));
    },
    append_unchanged,
};

constinit const Forms kByteaForms = {
    [](Type, std::string_view text, Scratch& scratch, const Environment&) {
      return copy_string(
          text.starts_with("\\x") ? decode_hex(text.substr(2)) : decode_escapes(text), scratch);
    },
    [](ChargedString& out, Type, const Datum& value, const Environment&) {
      append_hex(out.append("\\x"), value.string.view());
    },
    [](Type, std::string_view& rest, Scratch&) {
      return Datum::of_string(take_wire_bytes(rest, rest.size()));
    },
    append_unchanged,
};

constinit const Forms kVoidForms = {
    [](Type, std::string_view, Scratch&, const Environment&) { return Datum::of_int(0); },
    [](ChargedString&, Type, const Datum&, const Environment&) {},
    take_as_text,
    [](ChargedString&, Type, const Datum&) {},
};

}  // namespace tine
