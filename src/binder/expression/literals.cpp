#include "binder/expression/literals.hpp"

#include <algorithm>
#include <charconv>
#include <string>
#include <vector>

#include "binder/expression/typing.hpp"
#include "binder/stored/resolution.hpp"
#include "parser/shape.hpp"
#include "types/ascii.hpp"
#include "types/decimal.hpp"
#include "types/numeric.hpp"
#include "types/text_form.hpp"

namespace tine::binder {
namespace {

Value read_number(std::string_view text) {
  const char* end = text.data() + text.size();
  int64_t integer = 0;
  if (const auto read = std::from_chars(text.data(), end, integer);
      read.ec == std::errc() && read.ptr == end) {
    const bool is_small = integer >= INT32_MIN && integer <= INT32_MAX;
    return {is_small ? TypeId::Integer : TypeId::BigInt, Datum::of_int(integer)};
  }
  const Numeric number = Numeric::parse(text);
  const int precision = std::max({number.precision(), number.scale, 1});
  if (precision > Type::kMaxPrecision) return {TypeId::Numeric, number.datum()};
  const Type type = Type::decimal(precision, number.scale);
  return {type, decimal_datum(type, number.digits)};
}

ExpressionPtr bind_number(Scope& scope, const Value& value, bool negative, int location) {
  Context& context = scope.context;
  const std::optional<uint32_t> token =
      scope.may_lift_literals() ? context.find_literal(location, negative) : std::nullopt;
  if (!token) return algebra::constant(value);
  const Type type = parser::literal_class(context.literal(*token));
  if (type.is_integer() && type == value.type()) return context.lift(*token, negative, value);
  if (type.id != TypeId::Decimal || value.type().id != TypeId::Decimal) {
    return algebra::constant(value);
  }
  return context.lift(*token, negative, {type, value.datum()});
}

/// Any number but one of 32 bits without a point.
ExpressionPtr bind_long_number(Scope& scope, std::string_view text, int location) {
  Value value;
  try {
    value = read_number(text);
  } catch (const Error&) {
    return scope.context.quoted(text, {.location = location, .is_float_only = true});
  }
  return bind_number(scope, value, text.starts_with('-'), location);
}

/// Whether the value of a literal depends on when, or in which time zone, it is read.
bool depends_on_session(Type type, std::string_view text) {
  const TypeId id = type.id == TypeId::Array ? type.element_id : type.id;
  if (id == TypeId::TimestampTz) return true;
  if (id != TypeId::Date && id != TypeId::Time && id != TypeId::Timestamp) return false;
  // Each of now, today, tomorrow and yesterday has one of these letters.
  return text.find_first_of("oOyY") != std::string_view::npos;
}

/// Null unless `text` is the name of a relation that the catalog holds.
const catalog::Object* find_named_relation(const Context& context, std::string_view text) {
  parser::Lexer lexer(text);
  catalog::QualifiedName name;
  parser::Token token = lexer.next();
  if (!token.is_name()) return nullptr;
  name.name = token.name();
  token = lexer.next();
  if (token.is(".")) {
    token = lexer.next();
    if (!token.is_name()) return nullptr;
    name.schema = std::exchange(name.name, token.name());
    token = lexer.next();
  }
  if (token.kind != parser::TokenKind::End) return nullptr;
  if (context.origin.stored) return context.catalog.find_relation(name, *context.origin.path);
  return &context.catalog.relation(name, *context.origin.path);
}

ExpressionPtr read_when_run(std::string_view text, Type type) {
  return algebra::call(resolve_cast(TypeId::Text, type, CastContext::Explicit), type,
                       {text_constant(text)});
}

/// The constant that a literal of stored text stands for; null if its text says all.
ExpressionPtr read_pinned(Context& context, std::string_view text, Type type, int location) {
  const Type scalar = type.id == TypeId::Array ? type.element() : type;
  const bool names_objects = scalar.id == TypeId::RegClass || scalar.id == TypeId::RegNamespace ||
                             type.id == TypeId::RegProc;
  Resolution* const resolution = context.origin.resolution;
  const catalog::PinnedConstant* pinned = nullptr;
  // A literal that is compared with several operands may have been read as several types.
  for (const catalog::PinnedConstant& each : context.origin.stored->constants) {
    if (each.location == location && (pinned == nullptr || each.type == type)) pinned = &each;
  }

  Scratch scratch;
  Value value;
  if (pinned != nullptr) {
    value = {pinned->type, parse_text(pinned->type, pinned->value, scratch, Environment())};
  } else if (names_objects && ascii::is_digits(text)) {
    value = {type, parse_text(type, text, scratch, Environment())};
  } else if (resolution != nullptr && resolution->session != nullptr &&
             (names_objects || depends_on_session(type, text))) {
    value = {type, parse_text(type, text, scratch, *resolution->session)};
  } else {
    return nullptr;
  }
  // The ids of built-in functions differ between releases.
  if (type.id == TypeId::RegProc && value.datum().integer < catalog::kFirstUserObject)
    return nullptr;
  if (resolution != nullptr) resolution->note_constant(value, location);
  // It has another type if the column beside it has changed its own.
  return coerce(context, algebra::constant(std::move(value)), type, CastContext::Explicit);
}

ExpressionPtr read_text(Context& context, std::string_view text, Type type,
                        const QuotedLiteral& literal) {
  if (context.origin.stored) {
    if (ExpressionPtr pinned = read_pinned(context, text, type, literal.location)) return pinned;
  }
  if (type.id == TypeId::RegClass) {
    if (const catalog::Object* relation = find_named_relation(context, text))
      return algebra::constant({type, Datum::of_int(relation->id)});
  }
  const Type scalar = type.id == TypeId::Array ? type.element() : type;
  if (scalar.is_object_id() && scalar.id != TypeId::Oid && scalar.id != TypeId::RegType)
    return read_when_run(text, type);

  Scratch scratch;
  Value value(type, parse_text(type, text, scratch, Environment()));
  if (literal.token) return context.lift(*literal.token, false, std::move(value));
  return depends_on_session(type, text) ? read_when_run(text, type)
                                        : algebra::constant(std::move(value));
}

}  // namespace

ExpressionPtr bind_literal(Scope& scope, const pg::AConst& literal) {
  switch (literal.val_case) {
    case PG_QUERY__A__CONST__VAL_IVAL:
      return bind_number(scope, Value::integer(literal.ival->ival), literal.ival->ival < 0,
                         literal.location);
    case PG_QUERY__A__CONST__VAL_FVAL:
      return bind_long_number(scope, literal.fval->fval, literal.location);
    case PG_QUERY__A__CONST__VAL_BOOLVAL: return boolean_constant(literal.boolval->boolval != 0);
    case PG_QUERY__A__CONST__VAL_SVAL: {
      QuotedLiteral quoted{literal.location};
      if (scope.may_lift_literals())
        quoted.token = scope.context.find_literal(literal.location, false);
      return scope.context.quoted(literal.sval->sval, quoted);
    }
    case PG_QUERY__A__CONST__VAL_BSVAL: throw not_supported("a bit string");
    default: return null_of(TypeId::Unknown);
  }
}

ExpressionPtr read_quoted(Context& context, const Expression& quoted, Type type) {
  if (quoted.value.is_null()) return null_of(type);
  const std::string_view text = quoted.value.datum().string.view();
  QuotedLiteral literal = context.quoted_literal(quoted);
  if (context.keep_literals) literal.token.reset();
  // What becomes of text that is too long depends on the kind of cast, so that applies the length.
  const Type scalar = type.id == TypeId::Array ? type.element() : type;
  if (scalar.is_text()) type = type.unmodified();
  return at_location(literal.location, [&] {
    if (literal.is_float_only && !type.is_float()) read_number(text);  // Throws why.
    return read_text(context, text, type, literal);
  });
}

}  // namespace tine::binder
