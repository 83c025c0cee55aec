// to_number.

#include "base/interrupt.hpp"
#include "functions/checked.hpp"
#include "functions/library.hpp"
#include "functions/number_template.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

/// Each position of the template uses up about one character of the text, whatever that is.
class NumberScanner {
 public:
  NumberScanner(const NumberTemplate& layout, std::string_view text)
      : layout_(layout), rest_(text) {}

  Numeric scan() {
    for (const NumberToken& token : layout_.tokens) {
      poll_interrupt();
      if (!rest_.empty()) read(token.kind);
    }
    const Numeric value = Numeric::parse(digits_);
    if (value.precision() - value.scale > static_cast<int64_t>(layout_.whole_digits))
      throw Error(sqlstate::kNumericValueOutOfRange, "numeric field overflow");
    return sign_ == '-' ? -value : value;
  }

 private:
  using Kind = NumberToken::Kind;

  void read(Kind kind) {
    switch (kind) {
      case Kind::Digit:
      case Kind::Point: return read_position(kind);
      case Kind::Literal: utf8::take_character(rest_); return;
      case Kind::Group:
        if (!layout_.has(Kind::FillMode)) ascii::take(rest_, ',');
        return;
      case Kind::Currency: return skip_decoration(1);
      case Kind::Ordinal: return skip_decoration(layout_.has(Kind::Point) ? 0 : 2);
      case Kind::Minus: return skip_decoration(take_sign("-") ? 0 : 1);
      case Kind::Plus: return skip_decoration(take_sign("+") ? 0 : 1);
      case Kind::Signed: return skip_decoration(take_sign("+-") ? 0 : 1);
      default: return;
    }
  }

  bool take_sign(std::string_view signs) {
    if (rest_.empty() || signs.find(rest_[0]) == signs.npos) return false;
    sign_ = utf8::take_character(rest_) == "+" ? '+' : '-';
    return true;
  }

  /// Skips up to `count` characters that cannot be part of a number.
  void skip_decoration(int count) {
    while (count-- > 0 && !rest_.empty() && rest_.substr(0, 1).find_first_of("0123456789.,+-") != 0)
      utf8::take_character(rest_);
  }

  void read_position(Kind kind) {
    ascii::take(rest_, ' ');
    if (kind == Kind::Digit && sign_ == 0 && !has_digits())
      take_sign(layout_.has(Kind::Brackets) ? "+-<" : "+-");
    if (rest_.empty()) return;
    // One byte, as in PostgreSQL, so that a longer character uses up several positions.
    const char c = rest_[0];
    rest_.remove_prefix(1);
    if (ascii::is_digit(c) && has_point_ && decimals_ == layout_.decimals) return;
    const bool is_data =
        ascii::is_digit(c) || (c == '.' && !has_point_ && layout_.has(Kind::Point));
    if (is_data) {
      digits_ += c;
      decimals_ += has_point_;
      has_point_ |= c == '.';
    }
    if (sign_ != 0 || !has_digits()) return;
    // A number with fewer digits than the template has its sign early.
    if (is_data && layout_.has(Kind::Sign)) take_sign("+-");
    if (layout_.has_placed_sign() && (c == '+' || c == '-')) sign_ = c;
  }

  bool has_digits() const { return digits_.size() > has_point_; }

  const NumberTemplate& layout_;
  std::string_view rest_;
  ChargedString digits_;
  size_t decimals_ = 0;
  bool has_point_ = false;
  char sign_ = 0;
};

Datum text_to_number(const Call& call) {
  if (call.text(1).empty()) return Datum::null();
  const NumberTemplate layout(call.text(1));
  if (layout.has(NumberToken::Kind::Roman)) throw not_supported("\"RN\" for input");
  if (layout.has(NumberToken::Kind::Scientific)) throw not_supported("\"EEEE\" for input");
  const Numeric value = NumberScanner(layout, call.text(0)).scan();
  if (!layout.has(NumberToken::Kind::Shift)) return value.datum();
  return multiply(value, power({10}, {-static_cast<__int128>(layout.shift)})).datum();
}

}  // namespace

void add_number_scanning(Library& library) {
  library.add("to_number", {kText, kText}, kNumeric, text_to_number);
}

}  // namespace tine::functions
