#include "binder/stored/printer.hpp"

#include <algorithm>

#include "binder/stored/respelling.hpp"

namespace tine::binder {
namespace {

/// Whether `text`, read afresh, resolves to the relations and columns that `original` did.
bool means_the_same(const std::string& text, const Resolution& original,
                    const BindOptions& reader) {
  const catalog::StoredSql unresolved{text};
  StoredText again(unresolved, reader);
  try {
    again.bind_query();
  } catch (const Error&) {
    return false;
  }
  constexpr auto kObject = &Resolution::Relation::object;
  return again.resolution.trace == original.trace &&
         std::ranges::equal(again.resolution.relations, original.relations, {}, kObject, kObject);
}

/// The tree's text if it has been changed. The rare tree that cannot be printed keeps its own.
std::string text_of(const StoredText& text, bool changed, std::string (*deparse)(const pg::Node&)) {
  try {
    return changed ? deparse(*text.parsed.node) : text.parsed.text;
  } catch (const Error& error) {
    if (error.state != sqlstate::kFeatureNotSupported) throw;
    return text.parsed.text;
  }
}

}  // namespace

std::string StoredSqlPrinter::default_value(const catalog::Column& column) const {
  const BindOptions reader{catalog_, path_};
  StoredText text(column.default_value, reader);
  text.bind_default(column);
  std::string printed =
      text_of(text, respell_rule(text, reader, session_), parser::deparse_expression);
  // Clients expect a bare string to have the column's type after it.
  const pg::AConst* literal = PG_AS(*text.parsed.node, A_CONST, a_const);
  if (literal == nullptr || literal->val_case != PG_QUERY__A__CONST__VAL_SVAL) return printed;
  const Type type = column.type.unmodified();
  return printed + "::" + (type.id == TypeId::Char ? "bpchar" : to_string(type));
}

std::string StoredSqlPrinter::check(const catalog::Table& table,
                                    const catalog::Check& check) const {
  const BindOptions reader{catalog_, path_};
  StoredText text(check.condition, reader);
  text.bind_check(table);
  return text_of(text, respell_rule(text, reader, session_), parser::deparse_expression);
}

/// New names can be ambiguous, be hidden by others, or no longer match in USING. Rather than
/// foresee each way, it tries the styles from the plainest on, and reads the result back.
std::string StoredSqlPrinter::view(const catalog::View& view) const {
  const BindOptions reader{catalog_, path_};
  std::string printed;
  for (const Style style : {Style::Plain, Style::Qualified, Style::Aliased}) {
    StoredText text(view.query, {catalog_, view.path});
    text.bind_query();
    const bool changed = respell_query(text, view.columns, style, reader, session_);
    printed = text_of(text, changed, parser::deparse_statement);
    if (means_the_same(printed, text.resolution, reader)) break;
  }
  return printed;
}

}  // namespace tine::binder
