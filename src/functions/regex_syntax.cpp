#include "functions/regex_syntax.hpp"

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "functions/character_set.hpp"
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

/// As PostgreSQL spells them, and as RE2 does for tagged text.
constexpr std::pair<std::string_view, std::string_view> kRegexConstraints[] = {
    {"^", "^"},           {"$", "$"},
    {"\\A", "\\A"},       {"\\Z", "\\z"},
    {"\\y", "\\b"},       {"\\Y", "\\B"},
    {"\\m", "(?m:^)\\b"}, {"[[:<:]]", "(?m:^)\\b"},
    {"\\M", "\\b(?m:$)"}, {"[[:>:]]", "\\b(?m:$)"}};

Error invalid_regex(std::string_view reason) {
  return {sqlstate::kInvalidRegularExpression, "invalid regular expression: {}", reason};
}

Error invalid_regex_escape() { return invalid_regex("invalid escape \\ sequence"); }
Error regex_too_complex() { return invalid_regex("regular expression is too complex"); }

char32_t take_code_point(std::string_view& rest) {
  return utf8::code_point(utf8::take_character(rest));
}

/// Takes between `least` and `most` digits.
char32_t take_character_code(std::string_view& rest, int base, size_t least, size_t most) {
  const std::string_view digits = rest.substr(0, most);
  int32_t code = 0;
  const auto [end, problem] = std::from_chars(digits.begin(), digits.end(), code, base);
  const auto size = static_cast<size_t>(end - digits.begin());
  if (problem != std::errc() || size < least || digits[0] == '-' || code == INT32_MAX)
    throw invalid_regex_escape();
  rest.remove_prefix(size);
  return code;
}

/// Takes what follows a backslash, which must stand for one character.
char32_t take_escaped_character(std::string_view& rest) {
  if (rest.empty()) throw invalid_regex_escape();
  if (!ascii::is_alnum(rest[0])) return take_code_point(rest);
  if (ascii::is_octal(rest[0])) {
    return take_character_code(rest, 8, rest[0] == '0' ? 1 : 2, rest[0] <= '3' ? 3 : 2);
  }
  const char letter = static_cast<char>(take_code_point(rest));
  if (const size_t i = std::string_view("abBefnrtv").find(letter); i != std::string_view::npos)
    return U"\a\b\\\x1B\f\n\r\t\v"[i];
  if (letter == 'u') return take_character_code(rest, 16, 4, 4);
  if (letter == 'U') return take_character_code(rest, 16, 8, 8);
  if (letter == 'x') return take_character_code(rest, 16, 1, rest.size());
  if (letter == 'c' && !rest.empty()) return take_code_point(rest) & 0x1F;
  throw invalid_regex_escape();
}

/// Takes `\d`, `\s`, `\w` or their complements, if `rest` begins with one.
bool take_class_escape(std::string_view& rest, CharacterSet& set) {
  if (rest.size() < 2 || rest[0] != '\\') return false;
  constexpr CharacterClass kClasses[] = {CharacterClass::Digit, CharacterClass::Space,
                                         CharacterClass::Word};
  const size_t which = std::string_view("dsw").find(ascii::to_lower(rest[1]));
  if (which == std::string_view::npos) return false;
  set.add_class(kClasses[which], ascii::is_upper(rest[1]));
  rest.remove_prefix(2);
  return true;
}

/// Takes `[:name:]`, `[.name.]` or `[=name=]`, whichever `mark` asks for.
std::optional<std::string_view> take_bracketed_name(std::string_view& rest, char mark) {
  if (!rest.starts_with(std::string{'[', mark})) return {};
  const size_t end = rest.find(std::string{mark, ']'}, 2);
  if (end == rest.npos) throw invalid_regex("brackets [] not balanced");
  return std::exchange(rest, rest.substr(end + 2)).substr(2, end - 2);
}

char32_t take_bracket_character(std::string_view& rest) {
  if (rest.empty()) throw invalid_regex("brackets [] not balanced");
  if (ascii::take(rest, '\\')) return take_escaped_character(rest);
  for (const char mark : {'.', '='}) {
    const std::optional<std::string_view> name = take_bracketed_name(rest, mark);
    if (name && utf8::length(*name) != 1) throw not_supported("a collating element with a name");
    if (name) return utf8::code_point(*name);
  }
  return take_code_point(rest);
}

/// Takes a character, a range or a class within brackets.
void take_bracket_member(std::string_view& rest, CharacterSet& set) {
  const auto range_follows = [&] { return rest.size() > 1 && rest[0] == '-' && rest[1] != ']'; };
  if (const std::optional<std::string_view> name = take_bracketed_name(rest, ':')) {
    if (!set.add_named_class(*name)) throw invalid_regex("invalid character class");
  } else if (!take_class_escape(rest, set)) {
    const char32_t first = take_bracket_character(rest);
    if (!range_follows()) return set.add(first);
    rest.remove_prefix(1);
    const char32_t last = rest.starts_with("[:") ? 0 : take_bracket_character(rest);
    if (last < first) throw invalid_regex("invalid character range");
    set.add_range(first, last);
  }
}

class RegexTranslator {
 public:
  explicit RegexTranslator(const RegexSource& source)
      : source_(source), flags_(source.flags), rest_(source.pattern) {}

  TranslatedRegex translate() {
    read_options();
    if (flags_.anchors_match_lines) result_.pattern = "(?m)";
    result_.tags.keeps_lines =
        flags_.anchors_match_lines && rest_.find_first_of("^$") != rest_.npos;
    while (skip_ignored(), !rest_.empty()) {
      poll_interrupt();
      if (flags_.literal || !(read_constraint() || read_structure() || read_quantifier()))
        read_set();
      if (++result_.nodes > kMostRegexNodes) throw regex_too_complex();
    }
    return std::move(result_);
  }

 private:
  bool take(std::string_view prefix) {
    if (!rest_.starts_with(prefix)) return false;
    rest_.remove_prefix(prefix.size());
    return true;
  }

  void read_options() {
    flags_.literal = flags_.literal || take("***=");
    if (flags_.literal) return;
    take("***:");
    if (rest_.size() < 3 || !ascii::is_alpha(rest_[2]) || !take("(?")) return;
    for (const char letter : ascii::take_while(rest_, ascii::is_alpha)) flags_.set(letter);
    if (!take(")")) throw invalid_regex("invalid embedded option");
  }

  /// Comments, and the blanks of the expanded syntax.
  void skip_ignored() {
    while (!flags_.literal && !rest_.empty()) {
      std::string_view after = rest_;
      if (take("(?#")) {
        ascii::take_while(rest_, [](char c) { return c != ')'; });
        take(")");
      } else if (flags_.expanded && take("#")) {
        ascii::take_while(rest_, [](char c) { return c != '\n'; });
      } else if (flags_.expanded &&
                 is_in_class(take_code_point(after), CharacterClass::Space, source_.letters)) {
        rest_ = after;
      } else {
        return;
      }
    }
  }

  void emit(std::string_view text, bool is_atom) {
    result_.pattern += text;
    follows_atom_ = is_atom;
  }

  bool read_constraint() {
    for (const auto& [theirs, ours] : kRegexConstraints) {
      if (!take(theirs)) continue;
      const bool is_about_words = ours.find_first_of("bB") != ours.npos;
      const bool is_one_end = ours.find("(?m:") != ours.npos;
      const bool tells_ends = is_one_end && !result_.tags.keeps_lines;
      result_.tags.beyond_ascii |= is_about_words;
      result_.tags.on_match |= tells_ends;
      emit(is_one_end && !(tells_ends && source_.for_tagged_text) ? "\\b" : ours, false);
      return true;
    }
    return false;
  }

  bool read_structure() {
    for (const std::string_view opening : {"(?=", "(?!", "(?<=", "(?<!"}) {
      if (take(opening)) throw not_supported("look-around in a regular expression");
    }
    for (const std::string_view symbol : {"(?:", "(", ")", "|"}) {
      if (!take(symbol)) continue;
      groups_ += symbol == "(";
      emit(symbol, symbol == ")");
      return true;
    }
    return false;
  }

  bool read_quantifier() {
    const bool is_counted = rest_.size() > 1 && rest_[0] == '{' && ascii::is_digit(rest_[1]);
    if (!is_counted && rest_.substr(0, 1).find_first_of("*+?") != 0) return false;
    if (!follows_atom_) throw invalid_regex("quantifier operand invalid");
    emit(utf8::take_character(rest_), false);
    if (is_counted) {
      read_count();
      if (take(",")) emit(",", false);
      if (!rest_.empty() && ascii::is_digit(rest_[0])) read_count();
      if (!take("}")) throw invalid_regex("invalid repetition count(s)");
      emit("}", false);
    }
    if (take("?")) {
      result_.longest_match = false;
      emit("?", false);
    }
    return true;
  }

  void read_count() {
    constexpr size_t kMostRepetitions = 1000;  // RE2 refuses more.
    const std::string_view digits = ascii::take_while(rest_, ascii::is_digit);
    size_t count = SIZE_MAX;
    std::from_chars(digits.begin(), digits.end(), count);
    if (count > kMostRepetitions) throw invalid_regex("invalid repetition count(s)");
    result_.nodes += count;
    emit(std::to_string(count), false);
  }

  void read_set() {
    CharacterSet set(source_.letters, flags_.ignore_case);
    if (flags_.literal) {
      set.add(take_code_point(rest_));
    } else if (take(".")) {
      negate(set);
    } else if (take("[")) {
      const bool negated = take("^");
      do take_bracket_member(rest_, set);
      while (!take("]"));
      if (negated) negate(set);
    } else if (!take_class_escape(rest_, set)) {
      set.add(take("\\") ? take_escape() : take_code_point(rest_));
    }
    constexpr size_t kNodesOfTags = 8;
    result_.tags.beyond_ascii |= set.needs_tags();
    result_.nodes += set.range_count() / 4 + (source_.for_tagged_text ? kNodesOfTags : 0);
    emit(source_.for_tagged_text ? set.tagged_form() : set.plain_form(), true);
  }

  void negate(CharacterSet& set) const {
    if (!flags_.dot_matches_newline) set.add('\n');
    set.negate();
  }

  /// Several digits are an octal code, unless there are that many groups.
  char32_t take_escape() {
    size_t number = 0;
    const char* end = std::from_chars(rest_.begin(), rest_.end(), number).ptr;
    if (number > 0 && rest_[0] != '0' && (end == rest_.begin() + 1 || number <= groups_))
      throw not_supported("a back reference in a regular expression");
    return take_escaped_character(rest_);
  }

  const RegexSource& source_;
  RegexFlags flags_;
  std::string_view rest_;
  TranslatedRegex result_;
  size_t groups_ = 0;
  bool follows_atom_ = false;
};

}  // namespace

TranslatedRegex translate_regex(const RegexSource& source) {
  if (source.pattern.size() + source.flags.size() > kMostRegexNodes) throw regex_too_complex();
  return RegexTranslator(source).translate();
}

}  // namespace tine::functions
