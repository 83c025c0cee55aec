#pragma once

#include <cstdint>
#include <string_view>

#include "memory/charged.hpp"

namespace tine::formats {

/// A way to understand a cell. Some come in pairs of rivals, which may both fit one cell.
enum class Reading : uint8_t {
  DecimalPoint,  ///< 1,234.5
  DecimalComma,  ///< 1.234,5
  DayFirst,      ///< 31/01/2025, with or without a time.
  MonthFirst,    ///< 01/31/2025
  Time,
  Boolean,
  Uuid,
  Text,
};

inline constexpr size_t kTypedReadings = static_cast<size_t>(Reading::Text);

/// What a date leaves unsaid.
struct DateRules {
  int earliest_year = 1970;       ///< A two-digit year lies in the hundred years from this one.
  bool year_comes_first = false;  ///< In a date of three short numbers.
  bool order_is_given = false;    ///< Else full stops mean that the day comes first.
};

/// Sets `out` to PostgreSQL's spelling of the value, or returns false if the reading does not fit.
/// Digits that are a code and no number, such as 007, fit none.
bool respell(Reading reading, std::string_view text, ChargedString& out,
             const DateRules& dates = {});

/// Whether `text` is how some program writes a missing number: "N/A", "NULL".
bool marks_missing_value(std::string_view text);

}  // namespace tine::formats
