// Calls the function that the input's first byte picks, among those that parse a template, a time
// zone or a pattern. The rest is its two texts, with a NUL between them. A text result must be
// UTF-8.

#include <cstdint>
#include <cstdlib>
#include <vector>

#include "base/error.hpp"
#include "functions/regex_cache.hpp"
#include "functions/registry.hpp"
#include "types/text_form.hpp"
#include "types/time_zone.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

struct FuzzedCall {
  std::string_view name;
  std::vector<Type> types;
};

const FuzzedCall kFuzzedCalls[] = {
    {"to_char", {TypeId::Numeric, TypeId::Text}},
    {"to_char", {TypeId::Double, TypeId::Text}},
    {"to_char", {TypeId::Integer, TypeId::Text}},
    {"to_char", {TypeId::TimestampTz, TypeId::Text}},
    {"to_char", {TypeId::Interval, TypeId::Text}},
    {"to_number", {TypeId::Text, TypeId::Text}},
    {"to_timestamp", {TypeId::Text, TypeId::Text}},
    {"timezone", {TypeId::Text, TypeId::Timestamp}},
    {"timezone", {TypeId::Text, TypeId::TimestampTz}},
    {"regexp_split_to_array", {TypeId::Text, TypeId::Text}},
    {"substring", {TypeId::Text, TypeId::Text}},
    {"~*", {TypeId::Text, TypeId::Text}},
    {"similar_to_escape", {TypeId::Text, TypeId::Text}},
};

/// Throws Error for bad input.
void check_call(const FuzzedCall& fuzzed, std::string_view first, std::string_view second) {
  const Environment environment{.time_zone = "AAA3BBB,J100/-30,M10.5.0"};
  Scratch scratch;
  utf8::validate(first);
  utf8::validate(second);
  if (fuzzed.name == "timezone") canonical_time_zone(first);
  const Datum arguments[] = {parse_text(fuzzed.types[0], first, scratch, environment),
                             parse_text(fuzzed.types[1], second, scratch, environment)};
  const ResolvedFunction resolved = resolve_function(fuzzed.name, fuzzed.types);
  const Datum result = resolved.function->implementation(
      {arguments, resolved.arguments, resolved.result, scratch, environment});
  if (utf8::find_invalid(to_text(resolved.result, result, environment)) != std::string_view::npos)
    std::abort();
}

}  // namespace
}  // namespace tine

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  const std::string_view texts(reinterpret_cast<const char*>(data + 1), size - 1);
  const size_t middle = texts.find('\0');
  if (middle == texts.npos) return 0;
  try {
    tine::check_call(tine::kFuzzedCalls[data[0] % std::size(tine::kFuzzedCalls)],
                     texts.substr(0, middle), texts.substr(middle + 1));
  } catch (const tine::Error&) {
    tine::trim_regex_cache();
  }
  return 0;
}
