#pragma once

#include <span>
#include <string_view>

#include "base/function_ref.hpp"
#include "functions/regex_cache.hpp"

namespace tine::functions {

/// A PostgreSQL regular expression, run by RE2 in time linear in the text. Back references and
/// look-around constraints, which that rules out, are refused.
class Regex {
 public:
  /// The whole match, then each group; one that took no part has no data().
  using Match = std::span<const std::string_view>;

  /// `flags` are PostgreSQL's letters; "g" is left to the caller. Both texts must outlive this.
  Regex(std::string_view pattern, std::string_view flags, Letters letters);

  bool occurs_in(std::string_view text) const;
  /// Visits up to `limit` matches that do not overlap, from a byte offset on.
  void find(std::string_view text, size_t limit, size_t offset,
            FunctionRef<void(Match)> visit) const;

 private:
  bool is_beyond_plain(std::string_view text) const;
  bool plain_occurs_in(std::string_view text) const;
  void find_in_tagged(std::string_view text, size_t limit, size_t offset,
                      FunctionRef<void(Match)> visit) const;

  RegexSource source_;
  CompiledRegex plain_;
};

}  // namespace tine::functions
