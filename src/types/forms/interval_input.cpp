#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/forms/errors.hpp"
#include "types/forms/number_text.hpp"
#include "types/time_unit.hpp"

namespace tine {
namespace {

class IntervalParser {
 public:
  IntervalParser(std::string_view text, IntervalFields fields)
      : text_(text), rest_(ascii::trim(text)), fields_(fields) {}

  Interval parse() {
    if (ascii::take(rest_, 'P')) {
      read_iso();
    } else {
      ascii::take(rest_, '@');
      while (skip_blanks(), !rest_.empty()) read_field();
    }
    if (seen_ == 0 && text_ != "PT") throw malformed();
    const int sign = ago_ ? -1 : 1;
    try {
      return checked_interval(sign * months_, sign * days_, sign * microseconds_);
    } catch (const Error&) {
      throw overflow();
    }
  }

 private:
  struct Quantity {
    uint64_t whole = 0;
    double fraction = 0;
    int sign = 1;
  };

  Error malformed() const {
    return invalid_syntax("interval", text_, sqlstate::kInvalidDatetimeFormat);
  }
  Error overflow() const {
    return {sqlstate::kIntervalFieldOverflow, "interval field value out of range: \"{}\"", text_};
  }

  void skip_blanks() {
    ascii::take_while(rest_, [](char c) { return ascii::is_space(c) || c == ','; });
  }

  Quantity take_quantity() {
    const int sign = ascii::take_sign(rest_) ? -1 : 1;
    skip_blanks();
    return take_magnitude(sign);
  }

  Quantity take_magnitude(int sign) {
    Quantity quantity{.sign = sign};
    const std::string_view whole = ascii::take_while(rest_, ascii::is_digit);
    const char* point = rest_.data();
    const size_t decimals =
        ascii::take(rest_, '.') ? ascii::take_while(rest_, ascii::is_digit).size() : 0;
    if (whole.empty() && decimals == 0) throw malformed();
    if (std::from_chars(whole.begin(), whole.end(), quantity.whole).ec ==
        std::errc::result_out_of_range) {
      throw overflow();
    }
    if (decimals > 0) quantity.fraction = parse_double({point, decimals + 1});
    return quantity;
  }

  void read_field() {
    if (ascii::take_ignoring_case(rest_, "ago")) {
      ago_ = true;
      return;
    }
    const Quantity quantity = take_quantity();
    if (ascii::take(rest_, ':')) return read_clock(quantity);
    if (ascii::take(rest_, '-')) {
      const Quantity months = take_magnitude(quantity.sign);
      if (quantity.fraction != 0 || months.fraction != 0) throw malformed();
      if (months.whole > 11) throw overflow();
      add(quantity, TimeUnit::Year);
      return add(months, TimeUnit::Month);
    }
    skip_blanks();
    if (rest_.empty()) return add(quantity, last_field());
    const std::string_view word = ascii::take_while(rest_, ascii::is_alpha);
    // A bare number in front of a time counts days.
    const std::optional<TimeUnit> unit = word.empty() ? TimeUnit::Day : find_time_unit(word);
    if (!unit || *unit > TimeUnit::Millennium || *unit == TimeUnit::Quarter) throw malformed();
    if (word.empty() && rest_.find(':') == rest_.npos && fields_ != IntervalFields::DayToHour) {
      throw malformed();
    }
    add(quantity, *unit);
  }

  void read_clock(Quantity hours) {
    Quantity minutes = take_magnitude(hours.sign);
    Quantity seconds;
    if (ascii::take(rest_, ':')) {
      seconds = take_magnitude(hours.sign);
    } else if (minutes.fraction != 0 || fields_ == IntervalFields::MinuteToSecond) {
      seconds = std::exchange(minutes, std::exchange(hours, {}));
    }
    if (hours.fraction != 0 || minutes.fraction != 0) throw malformed();
    if (minutes.whole > 59 || seconds.whole > 60) throw overflow();
    add(hours, TimeUnit::Hour);
    add(minutes, TimeUnit::Minute);
    add(seconds, TimeUnit::Second);
  }

  void read_iso() {
    using enum TimeUnit;
    if (rest_.empty()) throw malformed();
    const size_t time = std::min(rest_.find('T'), rest_.size());
    const std::string_view time_part = rest_.substr(std::min(time + 1, rest_.size()));
    read_iso_part(rest_.substr(0, time), "YMDW", {Year, Month, Day, Week}, '-');
    read_iso_part(time_part, "HMS", {Hour, Minute, Second}, ':');
  }

  /// "1Y2M3D", "0001-02-03" or "00010203", and the same for the time.
  void read_iso_part(std::string_view part, std::string_view letters, std::array<TimeUnit, 4> units,
                     char separator) {
    rest_ = part;
    if (ascii::is_digits(part) && part.size() == (separator == '-' ? 8 : 6)) {
      const uint64_t digits = take_quantity().whole;
      add({digits / 10'000}, units[0]);
      add({digits / 100 % 100}, units[1]);
      return add({digits % 100}, units[2]);
    }
    const bool has_letters = std::ranges::any_of(part, ascii::is_alpha);
    for (size_t position = 0; !rest_.empty(); ++position) {
      const Quantity quantity = take_quantity();
      if (has_letters) position = rest_.empty() ? letters.npos : letters.find(rest_.front());
      if (position >= (has_letters ? letters.size() : 3)) throw malformed();
      add(quantity, units[position]);
      if (rest_.empty()) return;
      if (!has_letters && (rest_.size() == 1 || rest_[0] != separator)) throw malformed();
      rest_.remove_prefix(1);
    }
  }

  TimeUnit last_field() const {
    if (fields_ == IntervalFields::All || fields_ >= IntervalFields::Second)
      return TimeUnit::Second;
    if (fields_ >= IntervalFields::Minute) return TimeUnit::Minute;
    if (fields_ >= IntervalFields::Hour) return TimeUnit::Hour;
    if (fields_ == IntervalFields::Day) return TimeUnit::Day;
    return fields_ == IntervalFields::Year ? TimeUnit::Year : TimeUnit::Month;
  }

  /// The fraction of a unit spills into the smaller fields.
  void add(const Quantity& quantity, TimeUnit unit) {
    const uint32_t bit = 1U << static_cast<int>(unit);
    if ((seen_ & bit) != 0) throw malformed();
    seen_ |= bit;

    const __int128 whole = __int128{quantity.whole} * quantity.sign;
    const double fraction = quantity.fraction * quantity.sign;
    if (unit > TimeUnit::Month) {
      months_ += whole * months_in(unit) + std::llrint(fraction * months_in(unit));
    } else if (unit >= TimeUnit::Day) {
      const int days_in_unit = unit == TimeUnit::Month ? 30 : unit == TimeUnit::Week ? 7 : 1;
      if (unit == TimeUnit::Month) {
        months_ += whole;
      } else {
        days_ += whole * days_in_unit;
      }
      const double days = fraction * days_in_unit;
      days_ += static_cast<int>(days);
      microseconds_ += std::llrint((days - std::trunc(days)) * kMicrosPerDay);
    } else {
      microseconds_ +=
          whole * microseconds_in(unit) + std::llrint(fraction * microseconds_in(unit));
    }
  }

  std::string_view text_;
  std::string_view rest_;
  IntervalFields fields_;
  uint32_t seen_ = 0;  ///< A bit for each TimeUnit.
  bool ago_ = false;
  __int128 months_ = 0;
  __int128 days_ = 0;
  __int128 microseconds_ = 0;
};

}  // namespace

Interval parse_interval(std::string_view text, IntervalFields fields) {
  return IntervalParser(text, fields).parse();
}

}  // namespace tine
