#pragma once

#include <string_view>

#include "memory/charged.hpp"

namespace tine {

/// Throws 22P02 unless `text` is one JSON value.
void validate_json(std::string_view text);

/// Appends `text` as a JSON string, with its quotes.
void append_json_string(ChargedString& out, std::string_view text);

}  // namespace tine
