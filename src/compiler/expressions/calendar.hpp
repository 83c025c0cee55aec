#pragma once

#include <cstdint>
#include <optional>

#include "compiler/expressions/call.hpp"
#include "types/calendar.hpp"
#include "types/time_unit.hpp"

namespace tine::compiler {

/// Days that are valid as dates and as timestamps, and whose years need no era. The first is a
/// Monday.
inline constexpr int64_t kFirstPlainDay = to_days({1, 1, 1});
inline constexpr int64_t kLastPlainDay = to_days({99'999, 12, 31});

/// Of a plain day, for a unit that has_inline_field().
ir::Value field_of_day(TimeUnit unit, ir::Value day);
/// The start of the day, week, month, quarter or year of a plain day.
ir::Value first_day_of(TimeUnit unit, ir::Value day);

/// A Bool. Then a timestamptz is its own local time.
ir::Value session_is_in_utc(const Scope& scope);

constexpr bool has_inline_field(TimeUnit unit) {
  return (unit >= TimeUnit::Day && unit <= TimeUnit::Year) ||
         (unit >= TimeUnit::DayOfWeek && unit <= TimeUnit::IsoYear);
}

}  // namespace tine::compiler
