#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/error.hpp"
#include "functions/date_template.hpp"
#include "types/calendar.hpp"

namespace tine::functions {

struct ScannedMoment {
  int64_t day = 0;
  int64_t time = 0;
  std::optional<int32_t> offset;
};

/// The fields that a template has found in a text, and the moment that they come to. As in
/// PostgreSQL, a field of 0 counts as absent, so '0000-00-00' is the first day of 1 BC.
class ScannedFields {
 public:
  explicit ScannedFields(std::string_view text) : text_(text) {}

  /// Throws 22007 if the field has another value already.
  void set(const DateToken& token, DateField field, int64_t value);
  /// Throws 22007 once there are fields of both the Gregorian and the ISO week calendar.
  void note_calendar(DateField field);

  ScannedMoment moment() const;
  Error overflow() const;

  int64_t milliseconds = 0;     ///< Added to the Fraction, which is in microseconds.
  int precision = 6;            ///< The digits that the seconds are to be rounded to.
  bool has_short_year = false;  ///< Then the Century completes it.
  bool is_west = false;

 private:
  bool has(DateField field) const { return values_[static_cast<int>(field)].has_value(); }
  int64_t get(DateField field) const { return values_[static_cast<int>(field)].value_or(0); }

  int64_t year() const;
  int64_t day() const;
  void apply_day_of_year(CivilDate& date, int64_t ordinal) const;
  int64_t time() const;
  std::optional<int32_t> offset() const;

  std::string_view text_;
  std::array<std::optional<int64_t>, static_cast<int>(DateField::ZoneOffset) + 1> values_;
  bool is_gregorian_ = false;
  bool is_iso_ = false;
};

}  // namespace tine::functions
