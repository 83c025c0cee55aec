#pragma once

#include <string>
#include <string_view>

#include "parser/tree.hpp"

// The text of the parts of a statement that the catalog keeps. A tree does not say where they end.

namespace tine::parser {

/// What stands between the first parenthesis after `offset` and its partner.
std::string parenthesized_text(std::string_view statement, int offset);
/// Text that parses to `query`, which follows the first AS of `statement` outside parentheses.
std::string query_text(std::string_view statement, const pg::Node& query);
/// Text that parses to `expression`.
std::string expression_text(const pg::Node& expression);

}  // namespace tine::parser
