#include "types/functions/regex.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <deque>
#include <string>
#include <utility>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

struct RegexFlags {
  explicit RegexFlags(std::string_view letters) {
    for (const char letter : letters) set(letter);
  }

  void set(char letter) {
    if (letter == 'i' || letter == 'c') {
      ignore_case = letter == 'i';
    } else if (std::string_view("snmpw").find(letter) != std::string_view::npos) {
      dot_matches_newline = letter == 's' || letter == 'w';
      anchors_match_lines = letter != 's' && letter != 'p';
    } else if (letter == 'x' || letter == 't') {
      expanded = letter == 'x';
    } else if (letter == 'q') {
      literal = true;
    } else if (letter == 'b' || letter == 'e') {
      throw not_supported("a basic or extended POSIX regular expression");
    } else if (letter != 'g') {
      throw Error(sqlstate::kInvalidParameterValue, "invalid regular expression option: \"{}\"",
                  (letter & 0x80) != 0 ? '?' : letter);
    }
  }

  bool ignore_case = false;
  bool dot_matches_newline = true;
  bool anchors_match_lines = false;
  bool expanded = false;
  bool literal = false;
};

/// Consumes what follows a backslash.
std::string translate_regex_escape(std::string_view& rest) {
  if (rest.empty()) return "\\";
  const std::string_view character = utf8::take_character(rest);
  switch (const char c = character[0]) {
    case 'y':
    case 'm':
    case 'M': return "\\b";
    case 'Y': return "\\B";
    case 'Z': return "\\z";
    case 'b': return "\\x08";
    case 'B': return "\\\\";
    case 'e': return "\\x1b";
    case 's': return "[:space:]";
    case 'u':
    case 'U': {
      const std::string_view digits = rest.substr(0, c == 'u' ? 4 : 8);
      rest.remove_prefix(digits.size());
      return fmt::format("\\x{{{}}}", digits);
    }
    // RE2's own escapes are not PostgreSQL's; its \C could even split a character.
    case 'C':
    case 'Q':
    case 'p':
    case 'P':
    case 'z':
      throw Error(sqlstate::kInvalidRegularExpression,
                  "invalid regular expression: invalid escape \\ sequence");
    default:
      if (c >= '1' && c <= '9' && (rest.empty() || !ascii::is_digit(rest[0]))) {
        throw not_supported("a back reference in a regular expression");
      }
      return (character.size() == 1 ? "\\" : "") + std::string(character);
  }
}

/// Consumes a bracket expression, after its opening bracket.
std::string translate_regex_class(std::string_view& rest, const RegexFlags& flags) {
  const bool negated = ascii::take(rest, '^');
  std::string result = negated ? "[^" : "[";
  if (ascii::take(rest, ']')) result += "\\]";
  if (negated && !flags.dot_matches_newline && !rest.starts_with('-')) result += "\\n";
  while (!rest.empty() && rest[0] != ']') {
    if (ascii::take(rest, '\\')) {
      result += translate_regex_escape(rest);
      continue;
    }
    const size_t close = rest.starts_with("[:") ? rest.find(":]") : rest.npos;
    const size_t size = close == rest.npos ? 1 : close + 2;
    result += rest.substr(0, size);
    rest.remove_prefix(size);
  }
  return ascii::take(rest, ']') ? result + ']' : result;
}

std::shared_ptr<const RE2> compile_regex(std::string_view rest, RegexFlags flags) {
  if (!flags.literal && ascii::take_ignoring_case(rest, "***=")) flags.literal = true;
  if (!flags.literal && rest.size() > 2 && rest.starts_with("(?") && ascii::is_alpha(rest[2])) {
    rest.remove_prefix(2);
    for (const char letter : ascii::take_while(rest, ascii::is_alpha)) flags.set(letter);
    if (!ascii::take(rest, ')')) {
      throw Error(sqlstate::kInvalidRegularExpression,
                  "invalid regular expression: invalid embedded option");
    }
  }

  std::string pattern = flags.anchors_match_lines ? "(?m)" : "";
  if (flags.literal) pattern += RE2::QuoteMeta(std::string(std::exchange(rest, {})));
  bool has_lazy_part = false;
  while (!rest.empty()) {
    for (const std::string_view opening : {"(?=", "(?!", "(?<=", "(?<!"}) {
      if (rest.starts_with(opening)) throw not_supported("look-around in a regular expression");
    }
    if (rest.starts_with("\\s")) {
      pattern += "[[:space:]]";
      rest.remove_prefix(2);
    } else if (ascii::take(rest, '\\')) {
      pattern += translate_regex_escape(rest);
    } else if (ascii::take(rest, '[')) {
      pattern += translate_regex_class(rest, flags);
    } else if (flags.expanded && ascii::take(rest, '#')) {
      ascii::take_while(rest, [](char c) { return c != '\n'; });
    } else {
      has_lazy_part |= rest.size() > 1 && rest[1] == '?' && rest.find_first_of("*+?}") == 0;
      if (!flags.expanded || !ascii::is_space(rest[0])) pattern += rest[0];
      rest.remove_prefix(1);
    }
  }

  RE2::Options options(RE2::Quiet);
  options.set_case_sensitive(!flags.ignore_case);
  options.set_dot_nl(flags.dot_matches_newline);
  options.set_longest_match(!has_lazy_part);
  auto compiled = std::make_shared<const RE2>(pattern, options);
  if (!compiled->ok()) {
    throw Error(sqlstate::kInvalidRegularExpression, "invalid regular expression: {}",
                compiled->error());
  }
  return compiled;
}

/// RE2 sets itself up on first use, under a lock that a fork must not inherit.
[[maybe_unused]] const bool kRegexEngineReady = RE2::PartialMatch("ready", "(a)+");

}  // namespace

Regex::Regex(std::string_view pattern, std::string_view flags) {
  struct Entry {
    std::string pattern;
    std::string flags;
    std::shared_ptr<const RE2> compiled;
  };
  constexpr size_t kCachedPatterns = 32;
  thread_local std::deque<Entry> cache;

  for (const Entry& entry : cache) {
    if (entry.pattern != pattern || entry.flags != flags) continue;
    compiled_ = entry.compiled;
    return;
  }
  compiled_ = compile_regex(pattern, RegexFlags(flags));
  cache.push_front({std::string(pattern), std::string(flags), compiled_});
  if (cache.size() > kCachedPatterns) cache.pop_back();
}

bool Regex::occurs_in(std::string_view text) const {
  return RE2::PartialMatch({text.data(), text.size()}, *compiled_);
}

std::vector<Regex::Match> Regex::find(std::string_view text, size_t limit, size_t offset) const {
  std::vector<Match> matches;
  std::vector<re2::StringPiece> groups(group_count() + 1);
  while (matches.size() < limit && offset <= text.size() &&
         compiled_->Match({text.data(), text.size()}, offset, text.size(), RE2::UNANCHORED,
                          groups.data(), static_cast<int>(groups.size()))) {
    offset = groups[0].data() + groups[0].size() - text.data();
    if (groups[0].empty()) offset += std::max<size_t>(utf8::prefix_size(text.substr(offset), 1), 1);
    // RE2 can find an empty match between the bytes of one character.
    if (groups[0].data() != text.end() && utf8::is_continuation(*groups[0].data())) continue;
    Match& match = matches.emplace_back();
    for (const re2::StringPiece& group : groups) match.emplace_back(group.data(), group.size());
  }
  return matches;
}

size_t Regex::group_count() const { return compiled_->NumberOfCapturingGroups(); }

}  // namespace tine::functions
