#include "parser/keywords.hpp"

#include <pg_query.h>
#include <pg_query/pg_query.pb-c.h>

#include <algorithm>
#include <span>
#include <string_view>

#include "base/error.hpp"
#include "base/scope_exit.hpp"

namespace tine::parser {
namespace {

/// A keyword's token is named after it, sometimes with "_P" appended.
std::string token_names_as_words() {
  const ProtobufCEnumDescriptor& tokens = pg_query__token__descriptor;
  std::string words;
  for (const ProtobufCEnumValue& token : std::span(tokens.values, tokens.n_values)) {
    std::string_view name = token.name;
    if (name.ends_with("_P")) name.remove_suffix(2);
    for (const char c : name) words += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    words += ' ';
  }
  return words;
}

}  // namespace

std::vector<Keyword> keywords() {
  const std::string words = token_names_as_words();
  const PgQueryScanResult packed = pg_query_scan(words.c_str());
  const ScopeExit free_packed([&] { pg_query_free_scan_result(packed); });
  PgQuery__ScanResult* scan = pg_query__scan_result__unpack(
      nullptr, packed.pbuf.len, reinterpret_cast<const uint8_t*>(packed.pbuf.data));
  if (scan == nullptr) throw internal_error("the scanner's result is unreadable");
  const ScopeExit free_scan([&] { pg_query__scan_result__free_unpacked(scan, nullptr); });

  std::vector<Keyword> found;
  for (const PgQuery__ScanToken* token : std::span(scan->tokens, scan->n_tokens)) {
    if (token->keyword_kind == PG_QUERY__KEYWORD_KIND__NO_KEYWORD) continue;
    found.push_back(
        {words.substr(token->start, token->end - token->start), " UCTR"[token->keyword_kind]});
  }
  std::ranges::sort(found, {}, &Keyword::word);
  return found;
}

}  // namespace tine::parser
