#include <algorithm>
#include <cmath>
#include <optional>

#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/forms/datetime_text.hpp"
#include "types/forms/errors.hpp"
#include "types/forms/number_text.hpp"
#include "types/type_info.hpp"
#include "types/zone_abbreviations.hpp"

namespace tine {
namespace {

constexpr int64_t kLargestZoneOffset = 7 * kMicrosPerDay;

/// The position in `names` of a name or its first three letters.
std::optional<int> find_calendar_name(std::span<const std::string_view> names,
                                      std::string_view word) {
  for (size_t i = 0; i < names.size(); ++i) {
    if (ascii::equal_ignoring_case(word, names[i]) ||
        ascii::equal_ignoring_case(word, names[i].substr(0, 3))) {
      return static_cast<int>(i);
    }
  }
  return {};
}

/// Collects the fields of a date, a time and a zone in any order, then puts them together.
class DateTimeParser {
 public:
  DateTimeParser(TypeId type, std::string_view text, const Environment& environment)
      : type_(type), text_(text), rest_(ascii::trim(text)), environment_(environment) {}

  int64_t parse() {
    if (type_ != TypeId::Time && !rest_.empty() && !ascii::is_digit(rest_.back())) {
      if (const std::optional<int64_t> special = parse_special()) {
        return type_ == TypeId::Date ? date_of_timestamp(*special) : *special;
      }
    }
    while (!rest_.empty()) read_field();

    resolve_zone();
    const int64_t time = resolve_time();
    if (type_ == TypeId::Time) {
      if (!time_ || (date_fields() == 0 && zone_needs_date_)) throw malformed();
      if (date_fields() > 0) resolve_date();
      return time;
    }
    const int64_t date = resolve_date();
    if (type_ == TypeId::Date) return checked_date(date);
    const __int128 local = __int128{date} * kMicrosPerDay + time;
    if (type_ == TypeId::Timestamp) return checked_timestamp(local);
    // The first and the last instant have local times that are outside the range.
    checked_timestamp(local + (local < 0 ? kLargestZoneOffset : -kLargestZoneOffset));
    return (zone_ ? *zone_ : TimeZone::of(environment_)).to_instant(static_cast<int64_t>(local));
  }

 private:
  Error malformed() const {
    const TypeDescriptor& info = descriptor_of(type_);
    return invalid_syntax(type_ == TypeId::TimestampTz ? info.sql_name : info.name, text_,
                          sqlstate::kInvalidDatetimeFormat);
  }
  Error overflow() const {
    return {sqlstate::kDatetimeFieldOverflow, "date/time field value out of range: \"{}\"", text_};
  }

  std::optional<int64_t> parse_special() const {
    if (ascii::equal_ignoring_case(rest_, "infinity")) return kTimestampInfinity;
    if (ascii::equal_ignoring_case(rest_, "-infinity")) return kTimestampMinusInfinity;
    if (ascii::equal_ignoring_case(rest_, "epoch")) return -kUnixEpochMicros;
    return {};
  }

  int64_t value_of(std::string_view digits) const {
    if (digits.empty()) throw malformed();
    if (digits.size() > 9) throw overflow();
    int64_t value = 0;
    for (const char digit : digits) value = value * 10 + (digit - '0');
    return value;
  }
  std::string_view take_digits() { return ascii::take_while(rest_, ascii::is_digit); }
  size_t date_fields() const { return day_ ? 3 : number_count_ + month_.has_value(); }

  void read_field() {
    const char c = rest_.front();
    const bool within_date = date_fields() == 1 || date_fields() == 2;
    if (ascii::is_digit(c)) return read_number();
    if (ascii::is_alpha(c)) return read_word();
    if (c == '+' || (c == '-' && (time_ || date_fields() == 3))) return read_offset();
    if (!ascii::is_space(c) && c != ',' && !(within_date && (c == '-' || c == '/' || c == '.'))) {
      throw malformed();
    }
    if (within_date && has_dashes_ && ascii::is_space(c)) throw malformed();
    has_dashes_ |= c == '-';
    rest_.remove_prefix(1);
  }

  void read_number() {
    const std::string_view digits = take_digits();
    const size_t size = digits.size();
    const bool run_together = !rest_.starts_with('-') && !rest_.starts_with('/');
    if (ascii::take(rest_, ':')) {
      const std::string_view minutes = take_digits();
      if (rest_.starts_with('.')) return set_time("0", digits, minutes);
      set_time(digits, minutes, ascii::take(rest_, ':') ? take_digits() : "0");
    } else if ((size == 6 || size == 4) &&
               (date_fields() == 3 || (type_ == TypeId::Time && run_together))) {
      set_time(digits.substr(0, 2), digits.substr(2, 2), size == 6 ? digits.substr(4) : "0");
    } else if (size >= 6 && date_fields() == 0 && run_together) {
      numbers_ = {digits.substr(0, size - 4), digits.substr(size - 4, 2), digits.substr(size - 2)};
      number_count_ = 3;
      year_first_ = true;
    } else if (size == 3 && number_count_ == 1 && !month_ && numbers_[0].size() >= 4) {
      const int64_t day_of_year = value_of(digits);
      if (day_of_year < 1 || day_of_year > 366) throw overflow();
      day_ = to_days({value_of(numbers_[0]), 1, 1}) + day_of_year - 1;
    } else if (date_fields() < 3) {
      numbers_[number_count_++] = digits;
    } else {
      throw malformed();
    }
  }

  void set_time(std::string_view hour, std::string_view minute, std::string_view second) {
    if (time_) throw malformed();
    if (value_of(hour) > 24 || value_of(minute) > 59 || value_of(second) > 60) throw overflow();
    time_ = ((value_of(hour) * 60 + value_of(minute)) * 60 + value_of(second)) * kMicrosPerSecond;
    if (const char* point = rest_.data(); ascii::take(rest_, '.')) {
      const size_t digits = take_digits().size();
      if (digits > 0) *time_ += std::llrint(parse_double({point, digits + 1}) * kMicrosPerSecond);
    }
    if (*time_ > kMicrosPerDay) throw overflow();
  }

  void read_offset() {
    // In "2024-01-15-10" the last number is more likely an hour than a zone.
    const bool continues_date =
        has_dashes_ && !time_ && rest_[0] == '-' && ascii::is_digit(*(rest_.data() - 1));
    if (continues_date) throw malformed();
    const std::optional<ZoneOffset> offset = take_zone_offset(rest_);
    if (!offset) throw malformed();
    if (!offset->is_in_range) {
      throw Error(sqlstate::kInvalidTimeZoneDisplacement,
                  "time zone displacement out of range: \"{}\"", text_);
    }
    set_zone(TimeZone::fixed(offset->seconds_east));
  }

  void set_zone(const TimeZone& zone) {
    if (zone_) throw malformed();
    zone_ = zone;
  }

  void read_word() {
    const std::string_view from_word = rest_;
    constexpr size_t kLongerThanAnyWord = 64;
    const std::string word =
        ascii::lowered(ascii::take_while(rest_, ascii::is_alpha).substr(0, kLongerThanAnyWord));
    if (word == "t" || word == "at" || word == "on" || word == "ad") return;
    if (find_calendar_name(kDayNames, word)) return;
    if (const auto month = find_calendar_name(kMonthNames, word == "sept" ? "sep" : word)) {
      // In "05 31 Jan" nothing tells the year from the day.
      const bool is_ambiguous = number_count_ == 2 && numbers_[0].size() <= 2;
      if (month_ || date_fields() == 3 || is_ambiguous) throw malformed();
      month_ = *month + 1;
    } else if (word == "am" || word == "pm") {
      afternoon_ = word == "pm";
    } else if (word == "j" && date_fields() == 0) {
      day_ = value_of(take_digits()) - kJulianDayOfEpoch;
    } else if (word == "bc") {
      before_christ_ = true;
    } else if (word == "allballs" && type_ == TypeId::Time) {
      set_time("0", "0", "0");
    } else if (word == "now" || word == "today" || word == "tomorrow" || word == "yesterday") {
      set_relative_day(word);
    } else if (word == "dst" && !adds_daylight_hour_) {
      adds_daylight_hour_ = true;
    } else {
      rest_ = from_word;
      read_zone_name(word.size());
    }
  }

  /// `letters` is the size of the word that it begins with.
  void read_zone_name(size_t letters) {
    const bool is_word = rest_.substr(letters, 1).find_first_of("0123456789+-/.") != 0;
    const std::string_view name =
        is_word ? ascii::take_while(rest_, ascii::is_alpha) : ascii::take_while(rest_, [](char c) {
          return ascii::is_alnum(c) || std::string_view("+-/_.:").find(c) != std::string_view::npos;
        });
    const std::optional<TimeZone> zone = TimeZone::find(name);
    if (!zone && (is_word || date_fields() + time_.has_value() == 0)) throw malformed();
    set_zone(zone ? *zone : TimeZone::named(name));
    zone_needs_date_ = !zone_->is_fixed() && find_zone_abbreviation(name) == nullptr;
  }

  /// "DST" after a fixed zone puts it an hour ahead.
  void resolve_zone() {
    if (!adds_daylight_hour_) return;
    if (!zone_ || !zone_->is_fixed()) throw malformed();
    zone_ = TimeZone::fixed(zone_->offset_at(0) + 3600);
  }

  void set_relative_day(std::string_view word) {
    if (date_fields() > 0) throw malformed();
    const TimeZone zone = TimeZone::of(environment_);
    const int64_t now = zone.to_local(environment_.transaction_time);
    day_ = date_of_timestamp(now) + (word == "tomorrow") - (word == "yesterday");
    if (word != "now") return;
    time_ = floor_modulo(now, kMicrosPerDay);
    set_zone(TimeZone::fixed(zone.offset_at(environment_.transaction_time)));
  }

  int64_t resolve_time() const {
    if (!afternoon_) return time_.value_or(0);
    if (!time_) throw malformed();
    if (*time_ >= 13 * kMicrosPerHour) throw overflow();
    return *time_ % (12 * kMicrosPerHour) + (*afternoon_ ? 12 * kMicrosPerHour : 0);
  }

  int64_t resolve_date() const {
    if (day_ && before_christ_) throw malformed();
    if (day_) return *day_;
    if (date_fields() != 3) throw malformed();
    const bool year_first = year_first_ || numbers_[0].size() > 2;
    const size_t last = number_count_ - 1;
    const std::string_view year_digits = numbers_[year_first ? 0 : last];
    const int64_t month = month_ ? *month_ : value_of(numbers_[year_first ? 1 : 0]);
    const int64_t day = value_of(numbers_[year_first ? last : last - 1]);
    int64_t year = value_of(year_digits);
    if (year_digits.size() <= 2 && !before_christ_) year += year < 70 ? 2000 : 1900;
    if (year == 0 || month < 1 || month > 12) throw overflow();
    if (before_christ_) year = 1 - year;
    if (day < 1 || day > days_in_month(year, static_cast<int>(month))) throw overflow();
    return to_days({year, static_cast<int>(month), static_cast<int>(day)});
  }

  TypeId type_;
  std::string_view text_;
  std::string_view rest_;
  const Environment& environment_;

  std::array<std::string_view, 3> numbers_;  ///< Of the date, in the order written.
  size_t number_count_ = 0;
  bool year_first_ = false;
  bool before_christ_ = false;
  bool adds_daylight_hour_ = false;
  bool zone_needs_date_ = false;
  bool has_dashes_ = false;
  std::optional<int> month_;    ///< If written as a name.
  std::optional<int64_t> day_;  ///< If written as "today", "J2451187" or "1999.008".
  std::optional<int64_t> time_;
  std::optional<bool> afternoon_;
  std::optional<TimeZone> zone_;
};

/// The usual case in bulk loads: exactly "2024-01-31" or "2024-01-31 12:00:00", and in range.
std::optional<int64_t> parse_plain_timestamp(std::string_view text) {
  constexpr std::string_view kShape = "0000-00-00 00:00:00";
  if (text.size() != 10 && text.size() != kShape.size()) return {};
  for (size_t i = 0; i < text.size(); ++i) {
    if (kShape[i] == '0' ? !ascii::is_digit(text[i]) : text[i] != kShape[i]) return {};
  }
  const auto pair = [text](size_t i) {
    return i < text.size() ? (text[i] - '0') * 10 + (text[i + 1] - '0') : 0;
  };
  const CivilDate date{pair(0) * 100 + pair(2), pair(5), pair(8)};
  if (date.year == 0 || date.month < 1 || date.month > 12 || date.day < 1 ||
      date.day > days_in_month(date.year, date.month) || pair(11) > 23 || pair(14) > 59 ||
      pair(17) > 59) {
    return {};
  }
  return (((to_days(date) * 24 + pair(11)) * 60 + pair(14)) * 60 + pair(17)) * kMicrosPerSecond;
}

}  // namespace

std::optional<ZoneOffset> take_zone_offset(std::string_view& text) {
  const bool west = ascii::take_sign(text);
  ascii::take_while(text, ascii::is_space);
  const auto take_number = [&text] {
    int64_t number = 0;
    for (const char digit : ascii::take_while(text, ascii::is_digit))
      number = std::min<int64_t>(number * 10 + (digit - '0'), INT32_MAX);
    return number;
  };
  const size_t size = text.size();
  int64_t hours = take_number();
  const size_t digits = size - text.size();
  if (digits == 0) return {};
  int64_t minutes = 0;
  if (ascii::take(text, ':')) {
    minutes = take_number();
  } else if (digits > 2) {
    minutes = hours % 100;
    hours /= 100;
  }
  const int64_t seconds = ascii::take(text, ':') ? take_number() : 0;
  if (hours > 15 || minutes > 59 || seconds > 59) return ZoneOffset{.is_in_range = false};
  const auto offset = static_cast<int32_t>((hours * 60 + minutes) * 60 + seconds);
  return ZoneOffset{west ? -offset : offset};
}

int64_t parse_datetime(TypeId type, std::string_view text, const Environment& environment) {
  if (const std::optional<int64_t> local = parse_plain_timestamp(text)) {
    if (type == TypeId::Date) return floor_divide(*local, kMicrosPerDay);
    if (type == TypeId::Timestamp) return *local;
    if (type == TypeId::TimestampTz) return TimeZone::of(environment).to_instant(*local);
  }
  return DateTimeParser(type, text, environment).parse();
}

}  // namespace tine
