// LIKE and ILIKE, and the rewriting of patterns with an ESCAPE clause.

#include "base/error.hpp"
#include "functions/library.hpp"
#include "functions/like.hpp"
#include "types/ascii.hpp"
#include "types/collation.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

template <bool kIgnoreCase, bool kNegated>
Datum matches_like(const Call& call) {
  // A pattern sees the blanks at the end of a char(n).
  const Type type = call.types[0];
  const bool is_padded = type.id == TypeId::Char;
  const ChargedString padded = is_padded ? text_form_of(type, call[0]) : "";
  const std::string_view text = is_padded ? padded : call.text(0);
  const bool found = kIgnoreCase ? like(LoweredText(text, letters_of(type)).view(),
                                        LoweredText(call.text(1), letters_of(type)).view())
                                 : like(text, call.text(1));
  return Datum::of_bool(found != kNegated);
}

std::string_view escape_character(const Call& call) {
  const std::string_view escape = call.size() == 2 ? call.text(1) : "\\";
  if (utf8::length(escape) > 1) {
    throw Error(sqlstate::kInvalidEscapeSequence, "invalid escape string")
        .with_hint("Escape string must be empty or one character.");
  }
  return escape;
}

Datum like_escape(const Call& call) {
  const std::string_view escape = escape_character(call);
  ChargedString pattern;
  bool escaped = false;
  for (std::string_view rest = call.text(0); !rest.empty();) {
    const std::string_view character = utf8::take_character(rest);
    const bool is_escape = !escaped && character == escape;
    if (is_escape || (!escaped && character == "\\")) pattern += '\\';
    if (!is_escape) pattern += character;
    escaped = is_escape;
  }
  return copy_string(pattern, call.scratch);
}

/// Copies a bracket expression of SIMILAR TO, after its opening bracket.
void copy_similar_brackets(std::string_view& rest, std::string_view escape, ChargedString& regex) {
  regex += '[';
  if (escape != "^" && ascii::take(rest, '^')) regex += '^';
  if (escape != "]" && ascii::take(rest, ']')) regex += ']';
  for (int depth = 1; depth > 0 && !rest.empty();) {
    const std::string_view character = utf8::take_character(rest);
    if (character == escape) {
      if (!rest.empty()) regex.append("\\").append(utf8::take_character(rest));
    } else {
      depth += (character == "[") - (character == "]");
      regex += character == "\\" ? "\\\\" : character;
    }
  }
}

/// Turns a SIMILAR TO pattern into a regular expression. Escaped double quotes mark the part that
/// SUBSTRING returns, and what comes before that matches as little as it can.
Datum similar_to_escape(const Call& call) {
  const std::string_view escape = escape_character(call);
  ChargedString regex = "^(?:";
  int markers = 0;
  const bool has_markers =
      !escape.empty() && call.text(0).find(ChargedString(escape) + '"') != std::string_view::npos;
  for (std::string_view rest = call.text(0); !rest.empty();) {
    const std::string_view character = utf8::take_character(rest);
    if (character == escape) {
      if (rest.empty()) break;
      if (!ascii::take(rest, '"')) {
        regex.append("\\").append(utf8::take_character(rest));
      } else if (++markers > 2) {
        throw Error(SqlState("2200C"),
                    "SQL regular expression may not contain more than two escape-double-quote "
                    "separators");
      } else {
        regex += markers == 1 ? "){1,1}?(" : "){1,1}(?:";
      }
    } else if (character == "[") {
      copy_similar_brackets(rest, escape, regex);
    } else if (character == "_" || character == "(") {
      regex += character == "_" ? "." : "(?:";
    } else {
      if (character.find_first_of("\\.^$") == 0) regex += '\\';
      const bool ends_count =
          character == "}" && (ascii::is_digit(regex.back()) || regex.back() == ',');
      const bool repeats = ends_count || character.find_first_of("%*+?") == 0;
      regex += character == "%" ? ".*" : character;
      if (has_markers && markers == 0 && repeats) {
        ascii::take(rest, '?');
        regex += '?';
      }
    }
  }
  return join_strings({regex, ")$"}, call.scratch);
}

}  // namespace

void add_patterns(Library& library) {
  for (const Type type : {kText, kChar}) {
    library.add("~~", {type, kText}, kBool, matches_like<false, false>)
        .intrinsic(type == kText ? Intrinsic::Like : Intrinsic::None);
    library.add("!~~", {type, kText}, kBool, matches_like<false, true>);
    library.add("~~*", {type, kText}, kBool, matches_like<true, false>)
        .intrinsic(type == kText ? Intrinsic::CaselessLike : Intrinsic::None);
    library.add("!~~*", {type, kText}, kBool, matches_like<true, true>);
  }
  library.add("like_escape", {kText, kText}, kText, like_escape);
  library.add("similar_to_escape", {kText}, kText, similar_to_escape);
  library.add("similar_to_escape", {kText, kText}, kText, similar_to_escape);
}

}  // namespace tine::functions
