// The operators and functions of regular expressions.

#include <algorithm>
#include <cstdint>

#include "functions/checked.hpp"
#include "functions/library.hpp"
#include "functions/regex.hpp"
#include "types/array.hpp"
#include "types/collation.hpp"
#include "types/text_buffer.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

constexpr size_t kAllMatches = SIZE_MAX;

std::string_view flags_at(const Call& call, size_t index) {
  return index < call.size() ? call.text(index) : "";
}

bool is_global(std::string_view flags) { return flags.find('g') != flags.npos; }

Regex regex_of(const Call& call, std::string_view flags) {
  return {call.text(1), flags, letters_of(call.types[0])};
}

/// The pattern of a function that has no use for the flag "g".
Regex single_regex(const Call& call, size_t flags_index) {
  if (is_global(flags_at(call, flags_index))) {
    throw Error(sqlstate::kInvalidParameterValue,
                "this function does not support the \"global\" option");
  }
  return regex_of(call, flags_at(call, flags_index));
}

/// An optional integer argument, which is `least` if absent.
size_t count_at(const Call& call, size_t index, std::string_view name, int64_t least) {
  const int64_t value = index < call.size() ? call[index].integer : least;
  if (value >= least) return value;
  throw Error(sqlstate::kInvalidParameterValue, "invalid value for parameter \"{}\": {}", name,
              value);
}

/// The byte offset of a "start" argument; beyond the text if that is.
size_t start_at(const Call& call, size_t index) {
  const size_t skipped = count_at(call, index, "start", 1) - 1;
  return skipped > utf8::length(call.text(0)) ? SIZE_MAX : utf8::prefix_size(call.text(0), skipped);
}

Datum group_datum(std::string_view group) {
  return group.data() ? Datum::of_string(group) : Datum::null();
}

/// The groups, or the whole match if there are none.
Datum groups_array(Regex::Match match, Scratch& scratch) {
  ArrayBuilder array(kText);
  for (size_t i = match.size() > 1; i < match.size(); ++i) array.add(group_datum(match[i]));
  return array.finish(scratch);
}

template <bool kIgnoreCase, bool kNegated>
Datum matches_regex(const Call& call) {
  const Regex regex = regex_of(call, kIgnoreCase ? "i" : "");
  const bool is_padded = call.types[0].id == TypeId::Char;
  return Datum::of_bool(kNegated != (is_padded
                                         ? regex.occurs_in(text_form_of(call.types[0], call[0]))
                                         : regex.occurs_in(call.text(0))));
}

Datum regex_substring(const Call& call) {
  Datum result = Datum::null();
  regex_of(call, "").find(call.text(0), 1, 0, [&](Regex::Match match) {
    result = group_datum(match[match.size() > 1]);
  });
  return result;
}

Datum similar_substring(const Call& call) {
  const ResolvedFunction translate = resolve_function("similar_to_escape", call.types.subspan(1));
  const Datum arguments[] = {
      call[0], translate.function->implementation({call.arguments.subspan(1), call.types.subspan(1),
                                                   kText, call.scratch, call.environment})};
  return regex_substring({arguments, call.types, kText, call.scratch, call.environment});
}

Datum regexp_match(const Call& call) {
  Datum result = Datum::null();
  single_regex(call, 2).find(
      call.text(0), 1, 0, [&](Regex::Match match) { result = groups_array(match, call.scratch); });
  return result;
}

void regexp_matches(const Call& call, RowSink& sink) {
  if (std::ranges::any_of(call.arguments, &Datum::is_null)) return;
  const std::string_view flags = flags_at(call, 2);
  const Regex regex = regex_of(call, flags);
  Scratch row_memory;
  regex.find(call.text(0), is_global(flags) ? kAllMatches : 1, 0, [&](Regex::Match match) {
    const Datum array = groups_array(match, row_memory);
    sink.add_row({&array, 1});
    row_memory.reset();
  });
}

void append_replacement(ChargedString& out, std::string_view replacement, Regex::Match match) {
  for (size_t i = 0; i < replacement.size(); ++i) {
    const char next =
        replacement[i] == '\\' && i + 1 < replacement.size() ? replacement[i + 1] : '\0';
    if (next == '&' || (next >= '1' && next <= '9')) {
      const size_t group = next == '&' ? 0 : next - '0';
      if (group < match.size()) out += match[group];
      ++i;
    } else {
      out += replacement[i];
      i += next == '\\';
    }
  }
  check_result_size(out.size());
}

/// (text, pattern, replacement [, start [, which]] [, flags])
Datum regexp_replace(const Call& call) {
  const bool has_start = call.size() > 3 && call.types[3] == kInt4;
  const std::string_view flags = flags_at(call, has_start ? 5 : 3);
  const size_t which = call.size() > 4 ? count_at(call, 4, "n", 0) : !is_global(flags);
  const std::string_view text = call.text(0);
  const Regex regex = regex_of(call, flags);
  const size_t start = has_start ? start_at(call, 3) : 0;

  TextBuffer result;
  const char* done = text.begin();
  size_t seen = 0;
  regex.find(text, which == 0 ? kAllMatches : which, start, [&](Regex::Match match) {
    if (++seen < which) return;
    result.append(done, match[0].begin());
    append_replacement(result, call.text(2), match);
    done = match[0].end();
  });
  return join_strings({result, {done, text.end()}}, call.scratch);
}

/// An empty match splits nothing at either end of the text or right after another match.
void split_by_regex(const Call& call, FunctionRef<void(const Datum&)> visit) {
  const std::string_view text = call.text(0);
  const char* done = text.begin();
  single_regex(call, 2).find(text, kAllMatches, 0, [&](Regex::Match match) {
    if (match[0].end() == done || match[0].begin() == text.end()) return;
    visit(Datum::of_string({done, match[0].begin()}));
    done = match[0].end();
  });
  visit(Datum::of_string({done, text.end()}));
}

void regexp_split_to_table(const Call& call, RowSink& sink) {
  if (std::ranges::any_of(call.arguments, &Datum::is_null)) return;
  split_by_regex(call, [&](const Datum& part) { sink.add_row({&part, 1}); });
}

/// For (text, pattern [, start [, which ... [, flags [, group]]]]).
std::string_view chosen_group(const Call& call, size_t flags_index) {
  const size_t which = count_at(call, 3, "n", 1);
  const size_t group = count_at(call, flags_index + 1, "subexpr", 0);
  std::string_view chosen;
  size_t seen = 0;
  single_regex(call, flags_index)
      .find(call.text(0), which, start_at(call, 2), [&](Regex::Match match) {
        if (++seen < which) return;
        if (group == 1 && match.size() == 1) chosen = match[0];
        if (group < match.size()) chosen = match[group];
      });
  return chosen;
}

Datum regexp_instr(const Call& call) {
  const size_t wants_end = count_at(call, 4, "endoption", 0);
  if (wants_end > 1) {
    throw Error(sqlstate::kInvalidParameterValue, "invalid value for parameter \"endoption\": {}",
                wants_end);
  }
  const std::string_view group = chosen_group(call, 5);
  if (!group.data()) return Datum::of_int(0);
  return checked_integer(
      call, utf8::length({call.text(0).begin(), wants_end ? group.end() : group.begin()}) + 1);
}

/// One overload for each number of the `optional` parameters, after the text and the pattern.
void add_regex_function(Library& library, std::string_view name, std::vector<TypePattern> optional,
                        Type result, Implementation implementation) {
  optional.insert(optional.begin(), {kText, kText});
  for (; optional.size() >= 2; optional.pop_back())
    library.add(name, optional, result, implementation);
}

}  // namespace

void add_regexes(Library& library) {
  for (const Type type : {kText, kChar}) {
    library.add("~", {type, kText}, kBool, matches_regex<false, false>);
    library.add("!~", {type, kText}, kBool, matches_regex<false, true>);
    library.add("~*", {type, kText}, kBool, matches_regex<true, false>);
    library.add("!~*", {type, kText}, kBool, matches_regex<true, true>);
  }
  library.add("substring", {kText, kText}, kText, regex_substring);
  library.add("substring", {kText, kText, kText}, kText, similar_substring);

  add_regex_function(library, "regexp_like", {kText}, kBool, [](const Call& call) {
    return Datum::of_bool(single_regex(call, 2).occurs_in(call.text(0)));
  });
  add_regex_function(library, "regexp_count", {kInt4, kText}, kInt4, [](const Call& call) {
    size_t count = 0;
    single_regex(call, 3).find(call.text(0), kAllMatches, start_at(call, 2),
                               [&](Regex::Match) { ++count; });
    return checked_integer(call, count);
  });
  add_regex_function(library, "regexp_substr", {kInt4, kInt4, kText, kInt4}, kText,
                     [](const Call& call) { return group_datum(chosen_group(call, 4)); });
  add_regex_function(library, "regexp_instr", {kInt4, kInt4, kInt4, kText, kInt4}, kInt4,
                     regexp_instr);
  add_regex_function(library, "regexp_match", {kText}, kTextArray, regexp_match);
  add_regex_function(library, "regexp_split_to_array", {kText}, kTextArray, [](const Call& call) {
    ArrayBuilder array(kText);
    split_by_regex(call, [&](const Datum& part) { array.add(part); });
    return array.finish(call.scratch);
  });

  std::vector<TypePattern> replace = {kText, kText, kText, kInt4, kInt4, kText};
  for (; replace.size() >= 3; replace.pop_back())
    library.add("regexp_replace", replace, kText, regexp_replace);
  library.add("regexp_replace", {kText, kText, kText, kText}, kText, regexp_replace);

  for (const size_t count : {2, 3}) {
    const std::vector<TypePattern> texts(count, kText);
    library.add_table({"regexp_matches", regexp_matches},
                      {texts, {{"regexp_matches", kTextArray}}});
    library.add_table({"regexp_split_to_table", regexp_split_to_table},
                      {texts, {{"regexp_split_to_table", kText}}});
  }
}

}  // namespace tine::functions
