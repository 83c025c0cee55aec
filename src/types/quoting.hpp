#pragma once

#include <string>
#include <string_view>

namespace tine {

/// `name` as SQL, in double quotes if it needs them.
std::string quote_identifier(std::string_view name);
/// `text` as an SQL string constant.
std::string quote_literal(std::string_view text);

}  // namespace tine
