// to_char for numbers, and to_number, with templates such as 'FM9,990.00'.

#include <algorithm>
#include <utility>

#include "base/interrupt.hpp"
#include "functions/checked.hpp"
#include "functions/date_template.hpp"
#include "functions/library.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

struct NumberToken {
  enum class Kind : uint8_t {
    Literal,
    Digit,
    Point,
    Group,
    Currency,
    Sign,
    Minus,
    Plus,
    Signed,
    Brackets,
    Ordinal
  };

  Kind kind;
  std::string_view text;
};

struct NumberTemplate {
  using Kind = NumberToken::Kind;

  explicit NumberTemplate(std::string_view text) {
    for (bool quoted = false; !text.empty();) {
      if (ascii::take(text, '"')) {
        quoted = !quoted;
      } else if (!quoted && ascii::take_ignoring_case(text, "FM")) {
        fill_mode = true;
      } else {
        add(quoted ? NumberToken{Kind::Literal, utf8::take_character(text)} : take_token(text));
      }
    }
  }

  static NumberToken take_token(std::string_view& text) {
    constexpr NumberToken kKeywords[] = {
        {Kind::Digit, "9"},   {Kind::Digit, "0"},  {Kind::Point, "."},    {Kind::Point, "D"},
        {Kind::Group, ","},   {Kind::Group, "G"},  {Kind::Currency, "L"}, {Kind::Signed, "SG"},
        {Kind::Sign, "S"},    {Kind::Minus, "MI"}, {Kind::Plus, "PL"},    {Kind::Brackets, "PR"},
        {Kind::Ordinal, "TH"}};
    const std::string_view whole = text;
    for (const NumberToken& keyword : kKeywords) {
      if (ascii::take_ignoring_case(text, keyword.text))
        return {keyword.kind, whole.substr(0, keyword.text.size())};
    }
    for (const std::string_view missing : {"EEEE", "RN", "V"}) {
      if (ascii::take_ignoring_case(text, missing))
        throw not_supported(fmt::format("\"{}\" in a number template", missing));
    }
    return {Kind::Literal, utf8::take_character(text)};
  }

  void add(NumberToken token) {
    poll_interrupt();
    if (token.kind == Kind::Point && has(Kind::Point))
      throw Error(sqlstate::kSyntaxError, "multiple decimal points");
    if (token.kind == Kind::Digit) (has(Kind::Point) ? fraction : whole) += token.text;
    tokens.push_back(token);
    const int signs = has(Kind::Sign) + has(Kind::Brackets) +
                      (has(Kind::Minus) || has(Kind::Plus) || has(Kind::Signed));
    if (signs > 1 || std::ranges::count(tokens, Kind::Sign, &NumberToken::kind) > 1) {
      throw Error(sqlstate::kSyntaxError, "cannot use \"S\" or \"PR\" together with another sign");
    }
  }
  bool has(Kind kind) const { return std::ranges::count(tokens, kind, &NumberToken::kind) > 0; }

  ChargedVector<NumberToken> tokens;
  ChargedString whole;  ///< The nines and zeros before the point.
  ChargedString fraction;
  bool fill_mode = false;
};

/// One character for each digit and point of the template; a blank where nothing is printed.
ChargedString lay_out_digits(const NumberTemplate& layout, std::string_view number) {
  const size_t point = std::min(number.find('.'), number.size());
  ChargedString whole(number.substr(0, point));
  ChargedString fraction(number.substr(std::min(point + 1, number.size())));
  if (whole == "0" && !layout.fraction.empty()) whole.clear();
  if (whole.size() > layout.whole.size() || !ascii::is_digit(number[0])) {
    whole.assign(layout.whole.size(), '#');
    fraction.assign(layout.fraction.size(), '#');
  }
  while (whole.size() < layout.whole.size()) {
    poll_interrupt();
    whole.insert(0, 1, layout.whole.find('0') < layout.whole.size() - whole.size() ? '0' : ' ');
  }
  fraction.resize(layout.fraction.size(), '0');
  if (layout.fill_mode) {
    const size_t kept =
        std::max(fraction.find_last_not_of('0') + 1, layout.fraction.rfind('0') + 1);
    std::fill(fraction.begin() + static_cast<ptrdiff_t>(kept), fraction.end(), ' ');
    if (kept == 0 && whole.ends_with(' ')) whole.back() = '0';
  }
  return whole + (layout.has(NumberToken::Kind::Point) ? "." : "") + fraction;
}

/// `number` has no sign, and is rounded to the template's decimals.
ChargedString print_number(const NumberTemplate& layout, std::string_view number, bool negative) {
  using Kind = NumberToken::Kind;
  const ChargedString digits = lay_out_digits(layout, number);
  const std::string_view blank = layout.fill_mode ? "" : " ";
  const std::string_view sign = negative ? "-" : "+";
  const bool has_own_place =
      layout.has(Kind::Sign) || layout.has(Kind::Minus) || layout.has(Kind::Signed);
  // This stays next to the first digit.
  std::string_view leading = has_own_place                ? ""
                             : !negative                  ? blank
                             : layout.has(Kind::Brackets) ? "<"
                                                          : "-";

  ChargedString out;
  size_t position = 0;
  bool started = false;
  for (const NumberToken& token : layout.tokens) {
    poll_interrupt();
    switch (token.kind) {
      case Kind::Digit:
      case Kind::Point:
        if (const char digit = digits[position++]; digit == ' ') {
          out += blank;
        } else {
          if (!std::exchange(started, true)) out += leading;
          out += digit;
        }
        break;
      case Kind::Group: out += started ? "," : blank; break;
      case Kind::Currency: out += ' '; break;
      case Kind::Sign:
        if (position > 0) out += sign;
        leading = sign;
        break;
      case Kind::Minus: out += negative ? sign : blank; break;
      case Kind::Plus: out += negative ? blank : sign; break;
      case Kind::Signed: out += sign; break;
      case Kind::Brackets: out += negative ? ">" : blank; break;
      case Kind::Ordinal:
        if (!negative && !layout.has(Kind::Point) && !digits.starts_with('#'))
          out += ordinal_suffix(number, token.text);
        break;
      case Kind::Literal: out += token.text; break;
    }
  }
  return out;
}

Datum number_to_char(const Call& call) {
  const NumberTemplate layout(call.text(1));
  const auto decimals =
      static_cast<int>(std::min<size_t>(layout.fraction.size(), Numeric::kMaxScale));
  ChargedString number;
  if (call.types[0].is_float()) {
    number = fmt::format("{:.{}f}", float_at(call, 0), decimals);
  } else {
    const Numeric value = numeric_at(call, 0);
    const int scale = std::min(decimals, value.scale);
    Numeric{*value.digits_at(scale), scale}.append_to(number);
  }
  const bool negative = number.starts_with('-');
  return copy_string(print_number(layout, std::string_view(number).substr(negative), negative),
                     call.scratch);
}

Datum text_to_number(const Call& call) {
  using Kind = NumberToken::Kind;
  if (call.text(1).empty()) return Datum::null();
  const NumberTemplate layout(call.text(1));
  std::string_view rest = call.text(0);
  ChargedString number;
  bool negative = false;
  const auto take_sign = [&] {
    negative |= ascii::take_sign(rest) || (layout.has(Kind::Brackets) && ascii::take(rest, '<'));
  };
  for (const NumberToken& token : layout.tokens) {
    poll_interrupt();
    if (rest.empty()) break;
    const bool after_point = number.find('.') != number.npos;
    if (token.kind == Kind::Digit || token.kind == Kind::Point) {
      ascii::take(rest, ' ');
      if (number.empty()) take_sign();
      if (rest.empty() || (token.kind == Kind::Point && after_point)) continue;
      const char c = utf8::take_character(rest)[0];
      if (c == '.' ? !after_point && layout.has(Kind::Point) : ascii::is_digit(c)) number += c;
    } else if (token.kind == Kind::Group) {
      ascii::take(rest, ',');
    } else if (token.kind >= Kind::Sign && token.kind <= Kind::Signed) {
      take_sign();
    } else if (rest.find_first_of("0123456789.,+-") != 0) {
      utf8::take_character(rest);
    }
  }
  if (rest.starts_with('-') && !layout.has(Kind::Sign)) negative = true;
  const Numeric value = Numeric::parse(number, static_cast<int>(layout.fraction.size()));
  return (negative ? -value : value).datum();
}

}  // namespace

void add_number_templates(Library& library) {
  for (const Type type : {kInt4, kInt8, kNumeric, kFloat4, kFloat8}) {
    library.add("to_char", {type, kText}, kText, number_to_char);
  }
  library.add("to_number", {kText, kText}, kNumeric, text_to_number);
}

}  // namespace tine::functions
