#include "types/forms/array_text.hpp"

#include <optional>
#include <utility>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "types/array.hpp"
#include "types/ascii.hpp"
#include "types/forms/number_text.hpp"
#include "types/text_form.hpp"

namespace tine {
namespace {

/// Splits "[0:1]={a,"b c"}" into bounds and elements.
class ArrayLiteral {
 public:
  explicit ArrayLiteral(std::string_view text) : text_(text), rest_(ascii::trim(text)) {
    if (ascii::take(rest_, '[')) {
      upper_bound_ = take_bound();
      if (ascii::take(rest_, ':')) lower_bound_ = *std::exchange(upper_bound_, take_bound());
      expect(']');
      expect('=');
    }
    expect('{');
  }

  int32_t lower_bound() const { return lower_bound_; }

  /// Moves to the next element, if there is one.
  bool advance() {
    ascii::take_while(rest_, ascii::is_space);
    if (rest_ == "}") {
      if (upper_bound_ && int64_t{*upper_bound_} - lower_bound_ + 1 != count_) throw malformed();
      return false;
    }
    if (count_++ > 0) expect(',');
    ascii::take_while(rest_, ascii::is_space);
    if (rest_.starts_with('{')) throw not_supported("an array of more than one dimension");
    return true;
  }

  /// Nothing for NULL.
  std::optional<ChargedString> take_element() {
    const bool quoted = ascii::take(rest_, '"');
    const std::string_view ends = quoted ? "\"" : "\",{}";
    ChargedString element;
    size_t significant = 0;
    bool escaped = false;
    while (!rest_.empty() && ends.find(rest_[0]) == ends.npos) {
      const bool literal = rest_.size() > 1 && ascii::take(rest_, '\\');
      escaped |= literal;
      element += rest_[0];
      if (quoted || literal || !ascii::is_space(rest_[0])) significant = element.size();
      rest_.remove_prefix(1);
    }
    element.resize(significant);
    if (quoted ? !ascii::take(rest_, '"') : element.empty()) throw malformed();
    if (!quoted && !escaped && ascii::equal_ignoring_case(element, "null")) return {};
    return element;
  }

 private:
  Error malformed() const {
    return {sqlstate::kInvalidTextRepresentation, "malformed array literal: \"{}\"", text_};
  }
  void expect(char c) {
    ascii::take_while(rest_, ascii::is_space);
    if (!ascii::take(rest_, c)) throw malformed();
  }
  int32_t take_bound() {
    const std::string_view digits =
        ascii::take_while(rest_, [](char c) { return ascii::is_digit(c) || c == '-' || c == '+'; });
    if (digits.empty()) throw malformed();
    return static_cast<int32_t>(parse_integer(TypeId::Integer, digits));
  }

  std::string_view text_;
  std::string_view rest_;
  int32_t lower_bound_ = 1;
  std::optional<int32_t> upper_bound_;
  int64_t count_ = 0;
};

void append_array_element(ChargedString& out, std::string_view element) {
  if (!element.empty() && element.find_first_of("{},\"\\ \t\n\r\v\f") == element.npos &&
      !ascii::equal_ignoring_case(element, "null")) {
    out += element;
    return;
  }
  out += '"';
  for (const char c : element) {
    if (c == '"' || c == '\\') out += '\\';
    out += c;
  }
  out += '"';
}

}  // namespace

Datum parse_array(Type type, std::string_view text, Scratch& scratch,
                  const Environment& environment) {
  const Type element = type.element();
  if (type.id != TypeId::Array) {
    ArrayBuilder builder(element, 0);
    while (ascii::take_while(text, ascii::is_space), !text.empty()) {
      const auto word = ascii::take_while(text, [](char c) { return !ascii::is_space(c); });
      builder.add(parse_text(element, word, scratch, environment));
    }
    return builder.finish(scratch);
  }
  ArrayLiteral literal(text);
  ArrayBuilder builder(element, literal.lower_bound());
  while (literal.advance()) {
    const std::optional<ChargedString> item = literal.take_element();
    builder.add(item ? parse_text(element, *item, scratch, environment) : Datum::null());
  }
  return builder.finish(scratch);
}

void append_array(ChargedString& out, Type type, const Datum& array,
                  const Environment& environment) {
  const bool braces = type.id == TypeId::Array;
  ArrayReader reader(type.element(), array);
  if (const int64_t lower = reader.lower_bound(); braces && lower != 1) {
    out += fmt::format("[{}:{}]=", lower, lower + reader.size() - 1);
  }
  if (braces) out += '{';
  while (!reader.at_end()) {
    poll_interrupt();
    if (const Datum element = reader.next(); element.is_null) {
      out += "NULL";
    } else {
      append_array_element(out, text_form_of(type.element(), element, environment));
    }
    if (!reader.at_end()) out += braces ? ',' : ' ';
  }
  if (braces) out += '}';
}

}  // namespace tine
