#pragma once

#include <memory>
#include <string_view>

namespace re2 {
class RE2;
}

namespace tine {

/// `pattern` and `flags` are PostgreSQL's. Each thread keeps the patterns that it compiled last: a
/// few small ones for good, and others charged for all that RE2 may allocate for them.
std::shared_ptr<const re2::RE2> compiled_regex(std::string_view pattern, std::string_view flags);

/// Drops those of this thread that are charged. For the end of a statement.
void trim_regex_cache() noexcept;

}  // namespace tine
