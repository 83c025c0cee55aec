#include "functions/like.hpp"

#include <cstring>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

/// The next place where the pattern after a '%' can begin to match, or null.
const char* next_like_candidate(const char* text, const char* end, char first) {
  if (first != '_' && first != '\\') {
    return static_cast<const char*>(std::memchr(text, first, end - text));
  }
  while (text != end && utf8::is_continuation(*text)) ++text;
  return text == end ? nullptr : text;
}

}  // namespace

// Only the latest '%' ever needs to take more text, so one place to resume from replaces recursion.
bool like(std::string_view text, std::string_view pattern) {
  const char* t = text.data();
  const char* const text_end = t + text.size();
  const char* p = pattern.data();
  const char* const pattern_end = p + pattern.size();
  const char* resume_text = nullptr;
  const char* resume_pattern = nullptr;

  while (true) {
    if (p != pattern_end && *p == '%') {
      while (p != pattern_end && *p == '%') ++p;
      if (p == pattern_end) return true;
      resume_pattern = p;
    } else if (t == text_end) {
      return p == pattern_end;
    } else if (p != pattern_end && *p == '_') {
      ++p;
      for (++t; t != text_end && utf8::is_continuation(*t);) ++t;
      continue;
    } else {
      const bool is_escaped = p != pattern_end && *p == '\\';
      if (is_escaped) ++p;
      if (is_escaped && p == pattern_end) {
        throw Error(sqlstate::kInvalidEscapeSequence,
                    "LIKE pattern must not end with escape character");
      }
      if (p != pattern_end && *p == *t) {
        ++p;
        ++t;
        continue;
      }
      if (resume_pattern == nullptr) return false;
      poll_interrupt();
      t = resume_text + 1;
      p = resume_pattern;
    }
    if (t == text_end) return false;
    resume_text = t = next_like_candidate(t, text_end, *p);
    if (t == nullptr) return false;
  }
}

LikeShape analyze_like(std::string_view pattern) {
  using Kind = LikeShape::Kind;
  const auto take_wildcards = [&pattern] {
    const size_t size = pattern.size();
    while (pattern.starts_with('%')) pattern.remove_prefix(1);
    return pattern.size() != size;
  };

  const bool open_start = take_wildcards();
  std::string literal;
  while (!pattern.empty() && pattern[0] != '%' && pattern[0] != '_' && pattern != "\\") {
    if (pattern[0] == '\\') pattern.remove_prefix(1);
    literal += pattern[0];
    pattern.remove_prefix(1);
  }
  const bool open_end = take_wildcards();

  if (!pattern.empty()) return {Kind::General, open_start ? "" : literal};
  if (open_start && literal.empty()) return {Kind::Prefix, ""};
  if (open_start) return {open_end ? Kind::Contains : Kind::Suffix, literal};
  return {open_end ? Kind::Prefix : Kind::Exact, literal};
}

}  // namespace tine
