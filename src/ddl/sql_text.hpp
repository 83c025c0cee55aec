#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "catalog/catalog.hpp"
#include "parser/tree.hpp"

// The SQL text that the catalog keeps: taking it from statements, editing it, and showing it.

namespace tine::ddl {

/// What stands between the first parenthesis after `offset` and its partner.
std::string parenthesized_text(std::string_view statement, int offset);
/// What follows the first AS outside parentheses.
std::string text_after_as(std::string_view statement);
/// Text that parses back to `expression`.
std::string expression_text(const pg::Node& expression);

/// Spells each column reference of an expression without a qualifier, and `from` as `to`.
std::string respell_columns(std::string_view expression, std::string_view from = {},
                            std::string_view to = {});

/// Replaces the names in `'name'::regclass` and `nextval('name')` by ids, which survive renames.
std::string pin_relations(std::string_view sql, const catalog::Catalog& catalog,
                          const catalog::SearchPath& path);
/// The reverse, for showing the text.
std::string unpin_relations(std::string_view sql, const catalog::Catalog& catalog,
                            const catalog::SearchPath& path);
std::vector<catalog::ObjectId> pinned_relations(std::string_view sql);

/// Quoted as needed, and always with its schema.
std::string qualified_sql(const catalog::Catalog& catalog, const catalog::Object& object);
/// Quoted as needed, and with its schema if the path would not find it.
std::string visible_sql(const catalog::Catalog& catalog, const catalog::SearchPath& path,
                        const catalog::Object& object);
bool is_visible(const catalog::Catalog& catalog, const catalog::SearchPath& path,
                const catalog::Object& object);
/// `a, "B"`
std::string column_list_sql(const catalog::Table& table, std::span<const uint32_t> positions);
std::string string_literal_sql(std::string_view text);

/// An enumerator of the parse tree in words, for errors: AT_SetTableSpace gives "SET TABLE SPACE".
std::string enumerator_words(const ProtobufCEnumDescriptor& descriptor, int value);

}  // namespace tine::ddl
