// The operators and functions of regular expressions.

#include <algorithm>
#include <cstdint>

#include "types/array.hpp"
#include "types/functions/checked.hpp"
#include "types/functions/library.hpp"
#include "types/functions/regex.hpp"
#include "types/text_form.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

constexpr size_t kAllMatches = SIZE_MAX;

std::string_view flags_at(const Call& call, size_t index) {
  return index < call.size() ? call.text(index) : "";
}

bool is_global(std::string_view flags) { return flags.find('g') != flags.npos; }

/// The pattern of a function that has no use for the flag "g".
Regex single_regex(const Call& call, size_t flags_index) {
  if (is_global(flags_at(call, flags_index))) {
    throw Error(sqlstate::kInvalidParameterValue,
                "this function does not support the \"global\" option");
  }
  return {call.text(1), flags_at(call, flags_index)};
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
Datum groups_array(const Regex::Match& match, Scratch& scratch) {
  ArrayBuilder array(kText);
  for (size_t i = match.size() > 1; i < match.size(); ++i) array.add(group_datum(match[i]));
  return array.finish(scratch);
}

template <bool kIgnoreCase, bool kNegated>
Datum matches_regex(const Call& call) {
  const Regex regex(call.text(1), kIgnoreCase ? "i" : "");
  const bool is_padded = call.types[0].id == TypeId::Char;
  return Datum::of_bool(kNegated != (is_padded ? regex.occurs_in(to_text(call.types[0], call[0]))
                                               : regex.occurs_in(call.text(0))));
}

Datum regex_substring(const Call& call) {
  const std::vector<Regex::Match> matches = Regex(call.text(1), "").find(call.text(0), 1);
  return matches.empty() ? Datum::null() : group_datum(matches[0][matches[0].size() > 1]);
}

Datum similar_substring(const Call& call) {
  const ResolvedFunction translate = resolve_function("similar_to_escape", call.types.subspan(1));
  const Datum arguments[] = {
      call[0], translate.function->implementation({call.arguments.subspan(1), call.types.subspan(1),
                                                   kText, call.scratch, call.environment})};
  return regex_substring({arguments, call.types, kText, call.scratch, call.environment});
}

Datum regexp_match(const Call& call) {
  const std::vector<Regex::Match> matches = single_regex(call, 2).find(call.text(0), 1);
  return matches.empty() ? Datum::null() : groups_array(matches[0], call.scratch);
}

void regexp_matches(const Call& call, RowSink& sink) {
  if (std::ranges::any_of(call.arguments, &Datum::is_null)) return;
  const std::string_view flags = flags_at(call, 2);
  for (const auto& match :
       Regex(call.text(1), flags).find(call.text(0), is_global(flags) ? kAllMatches : 1)) {
    const Datum array = groups_array(match, call.scratch);
    sink.add_row({&array, 1});
  }
}

void append_replacement(std::string& out, std::string_view replacement, const Regex::Match& match) {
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
  const std::vector<Regex::Match> matches =
      Regex(call.text(1), flags)
          .find(text, which == 0 ? kAllMatches : which, has_start ? start_at(call, 3) : 0);

  std::string result;
  const char* done = text.begin();
  for (size_t i = which == 0 ? 0 : which - 1; i < matches.size(); ++i) {
    result.append(done, matches[i][0].begin());
    append_replacement(result, call.text(2), matches[i]);
    done = matches[i][0].end();
  }
  return copy_string(result.append(done, text.end()), call.scratch);
}

/// An empty match splits nothing at either end of the text or right after another match.
std::vector<Datum> split_by_regex(const Call& call) {
  const std::string_view text = call.text(0);
  std::vector<Datum> parts;
  const char* done = text.begin();
  for (const Regex::Match& match : single_regex(call, 2).find(text, kAllMatches)) {
    if (match[0].end() == done || match[0].begin() == text.end()) continue;
    parts.push_back(Datum::of_string({done, match[0].begin()}));
    done = match[0].end();
  }
  parts.push_back(Datum::of_string({done, text.end()}));
  return parts;
}

void regexp_split_to_table(const Call& call, RowSink& sink) {
  if (std::ranges::any_of(call.arguments, &Datum::is_null)) return;
  for (const Datum& part : split_by_regex(call)) sink.add_row({&part, 1});
}

/// For (text, pattern [, start [, which ... [, flags [, group]]]]).
std::string_view chosen_group(const Call& call, size_t flags_index) {
  const size_t which = count_at(call, 3, "n", 1);
  const size_t group = count_at(call, flags_index + 1, "subexpr", 0);
  const std::vector<Regex::Match> matches =
      single_regex(call, flags_index).find(call.text(0), which, start_at(call, 2));
  if (matches.size() < which) return {};
  const Regex::Match& match = matches.back();
  if (group == 1 && match.size() == 1) return match[0];
  return group < match.size() ? match[group] : std::string_view();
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
    return checked_integer(
        call, single_regex(call, 3).find(call.text(0), kAllMatches, start_at(call, 2)).size());
  });
  add_regex_function(library, "regexp_substr", {kInt4, kInt4, kText, kInt4}, kText,
                     [](const Call& call) { return group_datum(chosen_group(call, 4)); });
  add_regex_function(library, "regexp_instr", {kInt4, kInt4, kInt4, kText, kInt4}, kInt4,
                     regexp_instr);
  add_regex_function(library, "regexp_match", {kText}, kTextArray, regexp_match);
  add_regex_function(library, "regexp_split_to_array", {kText}, kTextArray, [](const Call& call) {
    return make_array(kText, split_by_regex(call), call.scratch);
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
