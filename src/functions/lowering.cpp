#include "functions/lowering.hpp"

#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "types/array.hpp"
#include "types/compare.hpp"
#include "types/text_form.hpp"

namespace tine::lowering {
namespace {

Datum compare_with_any_element(const Call& call) {
  if (call[1].is_null) return Datum::null();
  bool saw_null = false;
  for (ArrayReader reader(call.types[1].element(), call[1]); !reader.at_end();) {
    const Datum element = reader.next();
    if (element.is_null || call[0].is_null) {
      saw_null = true;
      continue;
    }
    const int order = compare(call.types[0].physical(), call[0], element);
    if (call[order < 0 ? 2 : order == 0 ? 3 : 4].integer != 0) return Datum::of_bool(true);
  }
  return saw_null ? Datum::null() : Datum::of_bool(false);
}

Datum checked_frame_offset(const Call& call) {
  if (call[0].is_null) throw Error(sqlstate::kNullValueNotAllowed, "frame offset must not be null");
  const Physical physical = call.result.physical();
  if (compare(physical, call[0], Datum::of_wide(0)) < 0 ||
      (physical == Physical::Double && std::isnan(call[0].double_precision))) {
    throw Error(sqlstate::kInvalidFrameOffset,
                "invalid preceding or following size in window function");
  }
  return call[0];
}

Datum float_bound(const Call& call) {
  const double key = call[0].double_precision;
  const double bound = key + call[1].double_precision;
  if (!std::isnan(bound) || std::isnan(key)) return Datum::of_double(bound);
  return Datum::of_double(call[2].integer != 0 ? HUGE_VAL : -HUGE_VAL);
}

void append_record_member(ChargedString& out, std::string_view text) {
  if (!text.empty() && text.find_first_of("\"\\(), \t\n\r\v\f") == std::string_view::npos) {
    out += text;
    return;
  }
  out += '"';
  for (const char c : text) out.append(c == '"' || c == '\\' ? 2 : 1, c);
  out += '"';
}

Datum record_as_text(const Call& call) {
  ChargedString out = "(";
  for (size_t i = 0; i < call.size(); ++i) {
    if (i > 0) out += ',';
    if (!call[i].is_null)
      append_record_member(out, text_form_of(call.types[i], call[i], call.environment));
  }
  return copy_string(out += ')', call.scratch);
}

}  // namespace

const Function kAnyElement{
    .name = "any_element", .implementation = compare_with_any_element, .strict = false};
const Function kFrameOffset{
    .name = "frame_offset", .implementation = checked_frame_offset, .strict = false};
const Function kFloatBound{"float_bound", float_bound};
const Function kRecordText{.name = "record_text",
                           .implementation = record_as_text,
                           .volatility = Volatility::Stable,
                           .strict = false};

}  // namespace tine::lowering
