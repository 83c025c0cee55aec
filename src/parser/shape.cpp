#include "parser/shape.hpp"

#include <charconv>
#include <cstring>

#include "base/error.hpp"
#include "types/text_form.hpp"

namespace tine::parser {
namespace {

Type decimal_class(std::string_view number) {
  if (number.find_first_of("eE") != std::string_view::npos) return TypeId::Numeric;
  const size_t point = number.find('.');
  const size_t scale = point == std::string_view::npos ? 0 : number.size() - point - 1;
  const size_t digits = number.size() - (point == std::string_view::npos ? 0 : 1);
  // Few classes keep the number of plans down; the narrow one leaves room for arithmetic.
  for (const int precision : {9, Type::kMaxInt64Precision}) {
    if (digits <= static_cast<size_t>(precision)) {
      return Type::decimal(precision, static_cast<int>(scale));
    }
  }
  return TypeId::Numeric;
}

bool read_integer(std::string_view digits, int64_t& value) {
  return std::from_chars(digits.data(), digits.data() + digits.size(), value).ec == std::errc();
}

std::string_view copy_to(Scratch& scratch, std::string_view text) {
  char* copy = scratch.allocate(text.size());
  std::memcpy(copy, text.data(), text.size());
  return {copy, text.size()};
}

}  // namespace

Type literal_class(const Token& literal) {
  if (literal.kind == TokenKind::String) return TypeId::Unknown;
  int64_t value = 0;
  if (literal.kind == TokenKind::Integer && read_integer(literal.text, value)) {
    return value <= INT32_MAX ? TypeId::Integer : TypeId::BigInt;
  }
  return decimal_class(literal.text);
}

void Shape::assign(std::string_view text) {
  key_.clear();
  literals_.clear();
  Lexer lexer(text);
  for (Token token = lexer.next(); token.kind != TokenKind::End; token = lexer.next()) {
    if (token.is_literal()) {
      // No statement contains a NUL, so nothing else can be taken for a literal.
      const Type type = literal_class(token);
      const char code[] = {'\0', static_cast<char>(type.id), static_cast<char>(type.precision),
                           static_cast<char>(type.scale)};
      key_.append(code, sizeof code);
      literals_.push_back(token);
    } else if (token.kind == TokenKind::Word) {
      for (const char c : token.text) key_ += c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c;
    } else {
      key_ += token.text;
    }
    // "1a" is an error where "1 a" is not.
    const bool touches_next = token.end() < text.size() && (text[token.end()] & 0xFF) >= 'A';
    key_ += token.is_literal() && touches_next ? '\t' : ' ';
  }
}

void Shape::fixed_literals(std::span<const algebra::LiftedLiteral> lifted, std::string& out) const {
  out.clear();
  // Lifted literals mostly come in the order of the text, and are mostly all there are.
  size_t first = 0;
  for (const algebra::LiftedLiteral& literal : lifted) first += literal.literal == first ? 1 : 0;
  if (first == literals_.size()) return;

  std::vector<bool> is_lifted(literals_.size());
  for (const algebra::LiftedLiteral& literal : lifted) is_lifted[literal.literal] = true;
  for (size_t i = first; i < literals_.size(); ++i) {
    if (!is_lifted[i]) out.append(literals_[i].text).push_back('\0');
  }
}

Datum Shape::value_of(const algebra::LiftedLiteral& lifted, Scratch& scratch,
                      const Environment& environment) const {
  const Token& token = literals_[lifted.literal];
  std::string_view text = token.text;
  if (token.kind == TokenKind::String) {
    text = text.substr(1, text.size() - 2);
    if (text.find('\'') != std::string_view::npos) text = copy_to(scratch, token.string_value());
  } else if (int64_t value = 0; token.kind == TokenKind::Integer &&
                                lifted.type == literal_class(token) && read_integer(text, value)) {
    return Datum::of_int(lifted.negated ? -value : value);
  } else if (lifted.negated) {
    text = copy_to(scratch, '-' + std::string(text));
  }
  try {
    return parse_text(lifted.type, text, scratch, environment);
  } catch (Error& error) {
    error.position = static_cast<int>(token.offset);
    throw;
  }
}

}  // namespace tine::parser
