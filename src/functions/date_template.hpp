#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "memory/charged.hpp"

namespace tine::functions {

/// What a keyword of a template such as 'YYYY-MM-DD' stands for.
enum class DateField : uint8_t {
  Literal,
  // Numbers.
  Hour24,
  Hour12,
  Minute,
  Second,
  Fraction,
  SecondOfDay,
  Year,
  IsoYear,
  Century,
  Quarter,
  Month,
  DayOfYear,
  IsoDayOfYear,
  Day,
  DayOfWeek,
  IsoDayOfWeek,
  WeekOfMonth,
  WeekOfYear,
  IsoWeek,
  Julian,
  ZoneHour,
  ZoneMinute,
  // Words.
  Meridiem,
  Era,
  MonthName,
  RomanMonth,
  DayName,
  ZoneName,
  ZoneOffset,
};

struct DateToken {
  bool is_number() const { return field > DateField::Literal && field < DateField::Meridiem; }

  DateField field = DateField::Literal;
  int width = 0;             ///< In digits or letters; 0 if it is not padded.
  std::string_view text;     ///< As written, which gives a word its letter case.
  std::string_view ordinal;  ///< "TH" or "th" if it follows.
  bool fill_mode = false;    ///< After "FM": no padding.
};

/// The tokens point into `text`. A literal is one character.
ChargedVector<DateToken> split_date_template(std::string_view text);

/// "st", "nd", "rd" or "th" for the digits of a number, in the letter case of `ordinal`.
std::string ordinal_suffix(std::string_view digits, std::string_view ordinal);

inline constexpr std::string_view kRomanMonths[] = {"I",   "II",   "III", "IV", "V",  "VI",
                                                    "VII", "VIII", "IX",  "X",  "XI", "XII"};

struct ScannedMoment {
  int64_t day = 0;
  int64_t time = 0;
  bool has_offset = false;
  int32_t offset = 0;
};

/// Reads `text` by a template, for to_date() and to_timestamp().
ScannedMoment scan_by_template(std::string_view text, std::string_view date_template);

}  // namespace tine::functions
