#include "types/text_form.hpp"

#include "types/descriptor.hpp"
#include "types/forms/forms.hpp"

namespace tine {

Datum parse_text(Type type, std::string_view text, Scratch& scratch,
                 const Environment& environment) {
  return descriptor_of(type.id).forms->parse_text(type, text, scratch, environment);
}

void append_text(ChargedString& out, Type type, const Datum& value,
                 const Environment& environment) {
  descriptor_of(type.id).forms->append_text(out, type, value, environment);
}

ChargedString text_form_of(Type type, const Datum& value, const Environment& environment) {
  ChargedString text;
  append_text(text, type, value, environment);
  return text;
}

std::string to_text(Type type, const Datum& value, const Environment& environment) {
  return value.is_null ? "NULL" : std::string(text_form_of(type, value, environment));
}

}  // namespace tine
