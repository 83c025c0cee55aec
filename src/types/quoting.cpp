#include "types/quoting.hpp"

namespace tine {
namespace {

/// The words that the grammar does not take for a name everywhere, each between blanks.
constexpr std::string_view kKeywords =
    " all analyse analyze and any array as asc asymmetric authorization between bigint binary "
    "bit boolean both case cast char character check coalesce collate collation column "
    "concurrently constraint create cross current_catalog current_date current_role "
    "current_schema current_time current_timestamp current_user dec decimal default deferrable "
    "desc distinct do else end except exists extract false fetch float for foreign freeze from "
    "full grant greatest group grouping having ilike in initially inner inout int integer "
    "intersect interval into is isnull join lateral leading least left like limit localtime "
    "localtimestamp national natural nchar none normalize not notnull null nullif numeric "
    "offset on only or order out outer overlaps overlay placing position precision primary real "
    "references returning right row select session_user setof similar smallint some substring "
    "symmetric table tablesample then time timestamp to trailing treat trim true union unique "
    "user using values varchar variadic verbose when where window with xmlattributes xmlconcat "
    "xmlelement xmlexists xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable ";

bool is_keyword(std::string_view name) {
  return name.size() < kKeywords.size() &&
         kKeywords.find(' ' + std::string(name) + ' ') != kKeywords.npos;
}

}  // namespace

void append_quoted_identifier(ChargedString& out, std::string_view name) {
  if (!name.empty() && (name[0] < '0' || name[0] > '9') &&
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") == name.npos &&
      !is_keyword(name)) {
    out += name;
    return;
  }
  out += '"';
  for (const char c : name) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

void append_quoted_literal(ChargedString& out, std::string_view text) {
  out += text.find('\\') == text.npos ? "'" : "E'";
  for (const char c : text) out.append(c == '\'' || c == '\\' ? 2 : 1, c);
  out += '\'';
}

std::string quote_identifier(std::string_view name) {
  ChargedString quoted;
  append_quoted_identifier(quoted, name);
  return std::string(quoted);
}

std::string quote_literal(std::string_view text) {
  ChargedString quoted;
  append_quoted_literal(quoted, text);
  return std::string(quoted);
}

}  // namespace tine
