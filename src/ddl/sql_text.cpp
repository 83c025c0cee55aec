#include "ddl/sql_text.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "base/error.hpp"
#include "catalog/identifier.hpp"
#include "parser/lexer.hpp"
#include "parser/parser.hpp"
#include "parser/reflection.hpp"

namespace tine::ddl {
namespace {

using parser::Token;
using parser::TokenKind;

/// With the End token.
std::vector<Token> tokens_of(std::string_view text, size_t start = 0) {
  parser::Lexer lexer(text, start);
  std::vector<Token> tokens = {lexer.next()};
  while (tokens.back().kind != TokenKind::End) tokens.push_back(lexer.next());
  return tokens;
}

/// From the first token to the last, without the comments around them.
std::string text_of_tokens(std::string_view text, const Token& first, const Token& last) {
  return std::string(text.substr(first.offset, last.end() - first.offset));
}

bool is_sequence_function(const Token& token) {
  return token.is_word("nextval") || token.is_word("currval") || token.is_word("setval");
}

/// Replaces the contents of each literal that names a relation, and gives it its cast.
std::string map_relation_literals(std::string_view text,
                                  FunctionRef<std::string(const std::string&)> replace) {
  const std::vector<Token> tokens = tokens_of(text);
  std::string result;
  size_t copied = 0;
  for (size_t i = 0; i + 1 < tokens.size(); ++i) {
    if (tokens[i].kind != TokenKind::String) continue;
    const Token& next = tokens[i + 1];
    const bool is_cast = next.is("::") && tokens[i + 2].is_word("regclass");
    const bool is_argument = i >= 2 && is_sequence_function(tokens[i - 2]) &&
                             tokens[i - 1].is("(") && (next.is(")") || next.is(","));
    if (!is_cast && !is_argument) continue;
    result += text.substr(copied, tokens[i].offset - copied);
    result += string_literal_sql(replace(tokens[i].string_value()));
    if (!is_cast) result += "::regclass";
    copied = tokens[i].end();
  }
  return result += text.substr(copied);
}

/// Reads a name, and returns its last token. `U&"name" UESCAPE '!'` has five.
Token skip_name(parser::Lexer& lexer) {
  const Token first = lexer.next();
  parser::Lexer ahead = lexer;
  const Token sign = ahead.next();
  const Token quoted = ahead.next();
  if (!first.is_word("u") || !sign.is("&") || quoted.kind != TokenKind::QuotedName ||
      quoted.offset != first.end() + 1)
    return first;
  lexer = ahead;
  if (!ahead.next().is_word("uescape")) return quoted;
  lexer = ahead;
  return lexer.next();
}

std::optional<catalog::ObjectId> as_object_id(std::string_view text) {
  catalog::ObjectId id = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), id);
  return error == std::errc() && end == text.end() ? std::optional(id) : std::nullopt;
}

}  // namespace

std::string parenthesized_text(std::string_view statement, int offset) {
  parser::Lexer lexer(statement, offset);
  Token token = lexer.next();
  while (token.kind != TokenKind::End && !token.is("(")) token = lexer.next();
  const Token first = lexer.next();
  Token last = first;
  token = first;
  for (int depth = 1; token.kind != TokenKind::End; token = lexer.next()) {
    depth += static_cast<int>(token.is("(")) - static_cast<int>(token.is(")"));
    if (depth == 0) return text_of_tokens(statement, first, last);
    last = token;
  }
  throw internal_error("unbalanced parentheses in a parsed statement");
}

std::string text_after_as(std::string_view statement) {
  std::vector<Token> tokens = tokens_of(statement);
  while (tokens.size() > 1 && (tokens.back().kind == TokenKind::End || tokens.back().is(";")))
    tokens.pop_back();
  int depth = 0;
  for (size_t i = 0; i + 1 < tokens.size(); ++i) {
    depth += static_cast<int>(tokens[i].is("(")) - static_cast<int>(tokens[i].is(")"));
    const bool is_name = i > 0 && tokens[i - 1].is(".");
    if (depth == 0 && tokens[i].is_word("as") && !is_name)
      return text_of_tokens(statement, tokens[i + 1], tokens.back());
  }
  throw internal_error("no AS in a parsed statement");
}

std::string expression_text(const pg::Node& expression) {
  std::string text = parser::deparse_expression(expression);
  if (!pg::same_tree(expression.base, parser::parse_expression(text).node->base))
    throw not_supported("storing this expression").with_hint("Spell it more simply.");
  return text;
}

std::string respell_columns(std::string_view expression, std::string_view from,
                            std::string_view to) {
  const parser::ParsedStatement parsed = parser::parse_expression(expression);
  std::vector<const pg::ColumnRef*> references;
  pg::walk(pg::content(*parsed.node), [&](const pg::Message& message) {
    if (const auto* reference =
            pg::message_as<pg::ColumnRef>(message, pg_query__column_ref__descriptor))
      references.push_back(reference);
    return true;
  });
  std::ranges::sort(references, std::greater(), &pg::ColumnRef::location);

  std::string text(expression);
  for (const pg::ColumnRef* reference : references) {
    parser::Lexer lexer(expression, reference->location);
    Token last = skip_name(lexer);
    for (size_t part = 1; part < reference->n_fields; ++part) {
      lexer.next();
      last = skip_name(lexer);
    }
    const std::string_view name = pg::string(*reference->fields[reference->n_fields - 1]);
    text.replace(reference->location, last.end() - reference->location,
                 catalog::quote_identifier(name == from ? to : name));
  }
  return text;
}

std::string pin_relations(std::string_view sql, const catalog::Catalog& catalog,
                          const catalog::SearchPath& path) {
  return map_relation_literals(sql, [&](const std::string& name) {
    const auto id = as_object_id(name);
    if (id && catalog.find(*id)) return name;
    return std::to_string(catalog.relation(catalog::parse_qualified_name(name), path).id);
  });
}

std::string unpin_relations(std::string_view sql, const catalog::Catalog& catalog,
                            const catalog::SearchPath& path) {
  return map_relation_literals(sql, [&](const std::string& literal) {
    const catalog::Object* object = catalog.find(as_object_id(literal).value_or(0));
    return object ? visible_sql(catalog, path, *object) : literal;
  });
}

std::vector<catalog::ObjectId> pinned_relations(std::string_view sql) {
  std::vector<catalog::ObjectId> ids;
  map_relation_literals(sql, [&](const std::string& literal) {
    if (const auto id = as_object_id(literal)) ids.push_back(*id);
    return literal;
  });
  return ids;
}

std::string qualified_sql(const catalog::Catalog& catalog, const catalog::Object& object) {
  const catalog::Object* schema = catalog.find(object.schema);
  const std::string name = catalog::quote_identifier(object.name);
  return schema ? catalog::quote_identifier(schema->name) + '.' + name : name;
}

bool is_visible(const catalog::Catalog& catalog, const catalog::SearchPath& path,
                const catalog::Object& object) {
  const catalog::QualifiedName bare{.schema = {}, .name = object.name};
  const catalog::Object* found = object.kind == catalog::ObjectKind::Procedure
                                     ? catalog.find_procedure(bare, path)
                                     : catalog.find_relation(bare, path);
  return found != nullptr && found->id == object.id;
}

std::string visible_sql(const catalog::Catalog& catalog, const catalog::SearchPath& path,
                        const catalog::Object& object) {
  return is_visible(catalog, path, object) ? catalog::quote_identifier(object.name)
                                           : qualified_sql(catalog, object);
}

std::string column_list_sql(const catalog::Table& table, std::span<const uint32_t> positions) {
  std::string list;
  for (const uint32_t position : positions) {
    if (!list.empty()) list += ", ";
    list += catalog::quote_identifier(table.columns[position].name);
  }
  return list;
}

std::string string_literal_sql(std::string_view text) {
  std::string literal = "'";
  for (const char c : text) literal.append(c == '\'' ? 2 : 1, c);
  return literal += '\'';
}

std::string enumerator_words(const ProtobufCEnumDescriptor& descriptor, int value) {
  const ProtobufCEnumValue* found = protobuf_c_enum_descriptor_get_value(&descriptor, value);
  std::string_view name = found ? found->name : "_UNKNOWN";
  name.remove_prefix(name.find('_') + 1);
  std::string words;
  bool after_lower = false;
  for (const char c : name) {
    const bool lower = c >= 'a' && c <= 'z';
    if (after_lower && !lower) words += ' ';
    words += lower ? static_cast<char>(c - 'a' + 'A') : c == '_' ? ' ' : c;
    after_lower = lower;
  }
  return words;
}

}  // namespace tine::ddl
