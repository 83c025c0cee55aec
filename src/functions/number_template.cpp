#include "functions/number_template.hpp"

#include "base/error.hpp"
#include "functions/template_text.hpp"

namespace tine::functions {
namespace {

using NumberKind = NumberToken::Kind;

/// A keyword comes before those that it begins with.
constexpr NumberToken kNumberKeywords[] = {
    {NumberKind::Digit, "9"},     {NumberKind::Digit, "0"},     {NumberKind::Point, "."},
    {NumberKind::Point, "D"},     {NumberKind::Group, ","},     {NumberKind::Group, "G"},
    {NumberKind::FillMode, "FM"}, {NumberKind::Currency, "L"},  {NumberKind::Signed, "SG"},
    {NumberKind::Ignored, "SP"},  {NumberKind::Sign, "S"},      {NumberKind::Minus, "MI"},
    {NumberKind::Plus, "PL"},     {NumberKind::Brackets, "PR"}, {NumberKind::Ordinal, "TH"},
    {NumberKind::Roman, "RN"},    {NumberKind::Shift, "V"},     {NumberKind::Scientific, "EEEE"},
    {NumberKind::Ignored, "B"},   {NumberKind::Ignored, "C"}};

NumberToken take_number_token(TemplateText& text) {
  const std::string_view start = text.rest;
  for (const NumberToken& keyword : kNumberKeywords) {
    if (!text.is_quoted && take_keyword(text.rest, keyword.text))
      return {keyword.kind, start.substr(0, keyword.text.size())};
  }
  return {NumberKind::Literal, text.take_literal()};
}

void refuse_template_if(bool is_wrong, std::string_view reason) {
  if (is_wrong) throw Error(sqlstate::kSyntaxError, "{}", reason);
}

}  // namespace

NumberTemplate::NumberTemplate(std::string_view number_template) {
  for (TemplateText text{number_template}; text.has_more();) {
    const NumberToken token = take_number_token(text);
    check(token.kind);
    add(token);
  }
  refuse_template_if(has(Kind::Shift) && has(Kind::Point),
                     "cannot use \"V\" and decimal point together");
  refuse_template_if(has(Kind::Sign) + has(Kind::Brackets) + has_placed_sign() > 1,
                     "cannot use \"S\" or \"PR\" together with another sign");
  refuse_template_if(
      has(Kind::Scientific) && (has(Kind::FillMode) || has(Kind::Sign) || has(Kind::Brackets) ||
                                has_placed_sign() || has(Kind::Roman) || has(Kind::Shift)),
      "\"EEEE\" is incompatible with other formats");
}

void NumberTemplate::check(Kind kind) const {
  refuse_template_if(kind != Kind::Literal && has(Kind::Scientific),
                     "\"EEEE\" must be the last pattern used");
  refuse_template_if(kind == Kind::Digit && has(Kind::Brackets), "digits must be ahead of \"PR\"");
  refuse_template_if(kind == Kind::Point && has(kind), "multiple decimal points");
  refuse_template_if(kind == Kind::Sign && has(kind), "cannot use \"S\" twice");
}

void NumberTemplate::add(NumberToken token) {
  const bool is_whole = !has(Kind::Point);
  if (token.kind == Kind::Sign && is_whole) sign_position = whole_digits - shift;
  if (token.kind == Kind::Digit) {
    const bool is_zero = token.text == "0";
    if (is_zero && is_whole && !first_zero) first_zero = whole_digits - shift;
    ++(is_whole ? whole_digits : decimals);
    if (is_zero) digits_to_last_zero = whole_digits + decimals;
    shift += has(Kind::Shift) && !is_zero;
  }
  kinds_ |= 1U << static_cast<int>(token.kind);
  tokens.push_back(token);
}

}  // namespace tine::functions
