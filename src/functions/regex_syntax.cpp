#include "functions/regex_syntax.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "types/ascii.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

/// More than RE2 can compile within its budget.
constexpr size_t kMostRegexNodes = size_t{1} << 20;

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
    poll_interrupt();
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

/// The sum of the numbers in "{2}" and "{2,5}".
size_t count_repetitions(std::string_view rest) {
  constexpr size_t kMostRepetitions = 1000;  // RE2 refuses more.
  size_t total = 0;
  for (size_t brace = 0; (brace = rest.find('{')) != rest.npos;) {
    rest.remove_prefix(brace + 1);
    for (int bound = 0; bound < 2; ++bound) {
      const std::string_view digits = ascii::take_while(rest, ascii::is_digit);
      size_t count = 0;
      std::from_chars(digits.begin(), digits.end(), count);
      total += std::min(count, kMostRepetitions);
      ascii::take(rest, ',');
    }
  }
  return total;
}

Error regex_too_complex() {
  return {sqlstate::kInvalidRegularExpression,
          "invalid regular expression: regular expression is too complex"};
}

}  // namespace

TranslatedRegex translate_regex(std::string_view rest, std::string_view letters) {
  if (rest.size() + letters.size() > kMostRegexNodes) throw regex_too_complex();
  RegexFlags flags(letters);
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
      has_lazy_part |=
          rest.size() > 1 && rest[1] == '?' && rest.substr(0, 1).find_first_of("*+?}") == 0;
      if (!flags.expanded || !ascii::is_space(rest[0])) pattern += rest[0];
      rest.remove_prefix(1);
    }
  }

  const size_t nodes = pattern.size() + count_repetitions(pattern);
  if (nodes > kMostRegexNodes) throw regex_too_complex();
  return {std::move(pattern), flags.ignore_case, flags.dot_matches_newline, !has_lazy_part, nodes};
}

}  // namespace tine::functions
