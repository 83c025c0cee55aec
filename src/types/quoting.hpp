#pragma once

#include <string>
#include <string_view>

#include "memory/charged.hpp"

namespace tine {

/// `name` as SQL, in double quotes if it needs them.
std::string quote_identifier(std::string_view name);
void append_quoted_identifier(ChargedString& out, std::string_view name);
/// `text` as an SQL string constant.
std::string quote_literal(std::string_view text);
void append_quoted_literal(ChargedString& out, std::string_view text);

}  // namespace tine
