#pragma once

#include <memory>

#include "functions/regex_syntax.hpp"

namespace re2 {
class RE2;
}

namespace tine {

struct CompiledRegex {
  std::shared_ptr<const re2::RE2> engine;
  functions::TagNeeds tags;
  bool is_literal = false;  ///< It matches its own text and nothing else.
};

/// Each thread keeps the patterns that it compiled last: a few small ones for good, and others
/// charged for all that RE2 may allocate for them.
CompiledRegex compiled_regex(const functions::RegexSource& source);

/// Drops those of this thread that are charged. For the end of a statement.
void trim_regex_cache() noexcept;

}  // namespace tine
