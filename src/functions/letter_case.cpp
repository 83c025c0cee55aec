// upper, lower and initcap.

#include "functions/library.hpp"
#include "types/collation.hpp"

namespace tine::functions {
namespace {

using AsciiCaseMap = bool (*)(std::string_view text, char* out);
using CaseMap = ChargedString (*)(std::string_view text, Letters letters);

/// Maps the text as ASCII first, and finds out on the way whether that is enough.
template <AsciiCaseMap kAsciiMap, CaseMap kMap>
Datum change_case(const Call& call) {
  const std::string_view text = call.text(0);
  bool is_ascii = true;
  const Datum mapped =
      build_string(text.size(), call.scratch, [&](char* out) { is_ascii = kAsciiMap(text, out); });
  if (is_ascii || letters_of(call.types[0]) == Letters::Ascii) return mapped;
  return copy_string(kMap(text, Letters::Unicode), call.scratch);
}

}  // namespace

void add_letter_case(Library& library) {
  library.add("lower", {kText}, kText, change_case<write_ascii_lower_case, lower_case>);
  library.add("upper", {kText}, kText, change_case<write_ascii_upper_case, upper_case>);
  library.add("initcap", {kText}, kText, change_case<write_ascii_capitalized, capitalized>);
}

}  // namespace tine::functions
