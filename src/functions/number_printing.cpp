// to_char for numbers.

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/interrupt.hpp"
#include "functions/checked.hpp"
#include "functions/library.hpp"
#include "functions/number_template.hpp"
#include "functions/template_text.hpp"
#include "types/ascii.hpp"

namespace tine::functions {
namespace {

constexpr size_t kLongestRomanNumeral = 15;

/// Prints a number that has been rounded to `decimals`, which may be fewer than the template has.
class NumberPrinter {
 public:
  NumberPrinter(const NumberTemplate& layout, std::string_view number, size_t decimals)
      : layout_(layout), decimals_(decimals), negative_(ascii::take(number, '-')), digits_(number) {
    const size_t whole = std::min(digits_.find('.'), digits_.size());
    if (whole <= layout.whole_digits) {
      padding_ = layout.whole_digits - whole;
    } else {
      digits_ = ChargedString(layout.whole_digits, '#') + '.' + ChargedString(decimals, '#');
    }
    find_kept_digits();
    // 0.5 is ".5" unless the template asks for the zero, or nothing else would be left.
    has_spare_zero_ = !layout.first_zero && digits_.starts_with("0.");
    hides_zero_ = has_spare_zero_ && !(is_filled() && digits_[kept_ - 1] == '.');
  }

  ChargedString print() {
    for (const NumberToken& token : layout_.tokens) {
      poll_interrupt();
      if (token.kind != Kind::Digit && token.kind != Kind::Point) {
        out_ += text_of(token);
      } else if (!print_position(token.text == "0")) {
        break;
      }
    }
    return std::move(out_);
  }

 private:
  using Kind = NumberToken::Kind;

  bool is_filled() const { return layout_.has(Kind::FillMode); }
  std::string_view blank() const { return is_filled() ? "" : " "; }
  std::string_view sign() const { return negative_ ? "-" : "+"; }
  bool sign_leads() const {
    return layout_.sign_position && *layout_.sign_position != layout_.whole_digits;
  }

  bool drops_zeros() const { return is_filled() && digits_.find('.') != digits_.npos; }

  /// FM drops the zeros at the end of the decimals, except where the template has a 0.
  void find_kept_digits() {
    kept_ = digits_.size();
    if (!drops_zeros()) return;
    const size_t demanded = std::max(layout_.digits_to_last_zero, padding_) - padding_;
    kept_ = std::min(std::max(digits_.find_last_not_of('0'), demanded) + 1, kept_);
  }

  std::string_view before_digits() const {
    if (layout_.has(Kind::Minus) || layout_.has(Kind::Signed)) return "";
    if (layout_.has(Kind::Sign)) return sign_leads() ? sign() : "";
    if (!negative_) return blank();
    return layout_.has(Kind::Brackets) ? "<" : "-";
  }

  std::string_view after_digits() const {
    if (layout_.has(Kind::Brackets)) return negative_ ? ">" : blank();
    return layout_.has(Kind::Sign) && !sign_leads() ? sign() : "";
  }

  /// False if the number has no more digits, which in PostgreSQL ends the whole result.
  bool print_position(bool is_zero) {
    const size_t position = position_++;
    const size_t first = std::min(layout_.first_zero.value_or(padding_), padding_) + hides_zero_;
    if (position == first) out_ += before_digits();
    follows_digit_ = false;
    if (position < first) {
      out_ += blank();
    } else if (position < padding_ + kept_) {
      out_ += position < padding_ ? '0' : digits_[position - padding_];
      follows_digit_ = out_.back() != '.' && !(has_spare_zero_ && position == padding_);
    } else if (position >= padding_ + digits_.size() && (is_zero || !drops_zeros())) {
      return false;
    }
    if (position_ == layout_.whole_digits + layout_.has(Kind::Point) + decimals_)
      out_ += after_digits();
    return true;
  }

  std::string text_of(const NumberToken& token) const {
    switch (token.kind) {
      case Kind::Literal: return std::string(token.text);
      case Kind::Group: return std::string(follows_digit_ ? "," : blank());
      case Kind::Currency: return " ";
      case Kind::Minus: return std::string(negative_ ? sign() : blank());
      case Kind::Plus: return std::string(negative_ ? blank() : sign());
      case Kind::Signed: return std::string(sign());
      case Kind::Ordinal:
        if (negative_ || layout_.has(Kind::Point) || !ascii::is_digit(digits_[0])) return "";
        return ordinal_suffix(digits_, token.text);
      default: return "";
    }
  }

  const NumberTemplate& layout_;
  size_t decimals_;
  bool negative_;
  ChargedString digits_;  ///< With the point; all '#' if the whole part does not fit.
  size_t padding_ = 0;    ///< The positions of the template in front of them.
  size_t kept_ = 0;
  bool has_spare_zero_ = false;
  bool hides_zero_ = false;

  ChargedString out_;
  size_t position_ = 0;
  bool follows_digit_ = false;
};

/// With exactly `decimals` decimals, after multiplying by ten to the power of `shift`.
ChargedString exact_digits(Numeric value, size_t shift, size_t decimals) {
  const size_t absorbed = std::min<size_t>(shift, value.scale);
  value.scale -= static_cast<int>(absorbed);
  const auto scale = static_cast<int>(std::min<size_t>(decimals, value.scale));
  ChargedString number;
  Numeric{*value.digits_at(scale), scale}.append_to(number);
  if (value.digits != 0) number.append(shift - absorbed, '0');
  if (scale == 0 && decimals > 0) number += '.';
  return number.append(decimals - scale, '0');
}

/// Prints no more decimals than the type's precision leaves.
ChargedString print_float(const Call& call, const NumberTemplate& layout) {
  const bool is_real = call.types[0] == kFloat4;
  double value = float_at(call, 0) * std::pow(10.0, layout.shift);
  if (is_real) value = static_cast<float>(value);
  const auto spell = [](double number, size_t decimals) -> std::string {
    if (std::isfinite(number)) return fmt::format("{:.{}f}", number, decimals);
    return std::isnan(number) ? "NaN" : number < 0 ? "-Infinity" : "Infinity";
  };
  const size_t precision =
      is_real ? std::numeric_limits<float>::digits10 : std::numeric_limits<double>::digits10;
  const size_t whole = std::min(spell(std::abs(value), 0).size(), precision);
  const size_t decimals = std::min(layout.decimals, precision - whole);
  return NumberPrinter(layout, spell(value, decimals), decimals).print();
}

ChargedString print_scientific(const Call& call, const NumberTemplate& layout) {
  if (!call.types[0].is_float() && call.types[0] != kInt4) {
    Numeric value = numeric_at(call, 0);
    const int exponent = value.digits == 0 ? 0 : value.precision() - 1 - value.scale;
    value.scale += exponent;
    return (value.digits < 0 ? "" : " ") +
           exact_digits(value, 0, layout.decimals).append(fmt::format("e{:+03}", exponent));
  }
  const double value = call.types[0] == kInt4 ? call[0].integer : float_at(call, 0);
  if (!std::isfinite(value)) {
    return ' ' + ChargedString(layout.whole_digits, '#') + '.' +
           ChargedString(layout.decimals + 4, '#');
  }
  constexpr size_t kMostDecimals = 350;  // Where PostgreSQL goes on with zeros.
  const size_t decimals = std::min(layout.decimals, kMostDecimals);
  ChargedString number(fmt::format("{: .{}e}", value, decimals));
  return number.insert(number.find('e'), layout.decimals - decimals, '0');
}

ChargedString print_roman(const Call& call, const NumberTemplate& layout) {
  const double value = call.types[0].is_float()
                           ? std::rint(float_at(call, 0))
                           : static_cast<double>(*numeric_at(call, 0).digits_at(0));
  const std::string numeral = value >= 1 && value <= 3999 ? roman_numeral(static_cast<int>(value))
                                                          : std::string(kLongestRomanNumeral, '#');
  ChargedString out;
  for (const NumberToken& token : layout.tokens) {
    poll_interrupt();
    if (token.kind == NumberToken::Kind::Literal) out += token.text;
    if (token.kind == NumberToken::Kind::Currency) out += ' ';
    if (token.kind != NumberToken::Kind::Roman) continue;
    if (!layout.has(NumberToken::Kind::FillMode))
      out.append(kLongestRomanNumeral - numeral.size(), ' ');
    out += token.text == "rn" ? ascii::lowered(numeral) : numeral;
  }
  return out;
}

ChargedString print_number(const Call& call) {
  const NumberTemplate layout(call.text(1));
  if (layout.has(NumberToken::Kind::Roman)) return print_roman(call, layout);
  if (layout.has(NumberToken::Kind::Scientific)) return print_scientific(call, layout);
  if (call.types[0].is_float()) return print_float(call, layout);
  const ChargedString number = exact_digits(numeric_at(call, 0), layout.shift, layout.decimals);
  return NumberPrinter(layout, number, layout.decimals).print();
}

}  // namespace

void add_number_printing(Library& library) {
  for (const Type type : {kInt4, kInt8, kNumeric, kFloat4, kFloat8}) {
    library.add("to_char", {type, kText}, kText,
                [](const Call& call) { return copy_string(print_number(call), call.scratch); });
  }
}

}  // namespace tine::functions
