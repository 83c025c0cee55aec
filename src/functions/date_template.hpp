#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "memory/charged.hpp"

namespace tine::functions {

/// What a keyword of a template such as 'YYYY-MM-DD' stands for.
enum class DateField : uint8_t {
  Literal,
  Separator,  ///< A blank or punctuation outside quotes.
  Exact,      ///< FX.
  // Numbers.
  Hour24,
  Hour12,
  Minute,
  Second,
  Fraction,
  SecondOfDay,
  Year,
  GroupedYear,  ///< Y,YYY.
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
  bool is_number() const { return field > DateField::Exact && field < DateField::Meridiem; }
  bool shows_clock() const {
    return (field >= DateField::Hour24 && field <= DateField::SecondOfDay) ||
           field == DateField::Meridiem;
  }

  DateField field = DateField::Literal;
  int width = 0;             ///< In digits or letters; 0 if it is not padded.
  std::string_view text;     ///< As written, which gives a word its letter case.
  std::string_view ordinal;  ///< "TH" or "th" if it follows.
  bool fill_mode = false;    ///< After "FM": no padding.
};

/// A template's tokens. Each thread keeps those of its last few, and uses one at a time.
/// A literal or a separator is one character.
class DateTemplate {
 public:
  explicit DateTemplate(std::string_view text);

  std::span<const DateToken> tokens() const { return tokens_; }

 private:
  ChargedVector<DateToken> own_;  ///< Of a template that is too long to keep.
  std::span<const DateToken> tokens_;
};

bool is_date_separator(char c);

}  // namespace tine::functions
