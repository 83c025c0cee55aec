#include "functions/date_template.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <span>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/decimal.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

struct DateKeyword {
  std::string_view name;
  DateField field;
  int width;
};

/// A keyword comes before those that it begins with.
constexpr DateKeyword kDateKeywords[] = {
    {"A.D.", DateField::Era, 0},         {"A.M.", DateField::Meridiem, 0},
    {"AD", DateField::Era, 0},           {"AM", DateField::Meridiem, 0},
    {"B.C.", DateField::Era, 0},         {"BC", DateField::Era, 0},
    {"CC", DateField::Century, 2},       {"DAY", DateField::DayName, 9},
    {"DDD", DateField::DayOfYear, 3},    {"DD", DateField::Day, 2},
    {"DY", DateField::DayName, 3},       {"D", DateField::DayOfWeek, 1},
    {"FF1", DateField::Fraction, 1},     {"FF2", DateField::Fraction, 2},
    {"FF3", DateField::Fraction, 3},     {"FF4", DateField::Fraction, 4},
    {"FF5", DateField::Fraction, 5},     {"FF6", DateField::Fraction, 6},
    {"HH24", DateField::Hour24, 2},      {"HH12", DateField::Hour12, 2},
    {"HH", DateField::Hour12, 2},        {"IDDD", DateField::IsoDayOfYear, 3},
    {"ID", DateField::IsoDayOfWeek, 1},  {"IW", DateField::IsoWeek, 2},
    {"IYYY", DateField::IsoYear, 4},     {"IYY", DateField::IsoYear, 3},
    {"IY", DateField::IsoYear, 2},       {"I", DateField::IsoYear, 1},
    {"J", DateField::Julian, 0},         {"MI", DateField::Minute, 2},
    {"MM", DateField::Month, 2},         {"MONTH", DateField::MonthName, 9},
    {"MON", DateField::MonthName, 3},    {"MS", DateField::Fraction, 3},
    {"OF", DateField::ZoneOffset, 0},    {"P.M.", DateField::Meridiem, 0},
    {"PM", DateField::Meridiem, 0},      {"Q", DateField::Quarter, 1},
    {"RM", DateField::RomanMonth, 4},    {"SSSSS", DateField::SecondOfDay, 0},
    {"SSSS", DateField::SecondOfDay, 0}, {"SS", DateField::Second, 2},
    {"TZH", DateField::ZoneHour, 2},     {"TZM", DateField::ZoneMinute, 2},
    {"TZ", DateField::ZoneName, 0},      {"US", DateField::Fraction, 6},
    {"WW", DateField::WeekOfYear, 2},    {"W", DateField::WeekOfMonth, 1},
    {"YYYY", DateField::Year, 4},        {"YYY", DateField::Year, 3},
    {"YY", DateField::Year, 2},          {"Y", DateField::Year, 1},
};

/// Keywords are in one letter case; the names of months and days may also be capitalised.
bool spells_keyword(std::string_view text, const DateKeyword& keyword) {
  const std::string_view word = text.substr(0, keyword.name.size());
  if (!ascii::equal_ignoring_case(word, keyword.name)) return false;
  const bool is_name = keyword.field == DateField::MonthName || keyword.field == DateField::DayName;
  return word == keyword.name || std::ranges::none_of(word.substr(is_name), ascii::is_upper);
}

/// Gathers fields from the text, then makes a moment of them.
class TemplateScanner {
 public:
  explicit TemplateScanner(std::string_view text) : text_(text), rest_(text) {}

  ScannedMoment scan(std::span<const DateToken> tokens) {
    for (size_t i = 0; i < tokens.size() && !rest_.empty(); ++i) {
      const bool digits_follow = i + 1 < tokens.size() && tokens[i + 1].is_number();
      if (tokens[i].field == DateField::Literal) {
        skip_literal(tokens[i].text[0]);
        continue;
      }
      ascii::take_while(rest_, ascii::is_space);
      if (rest_.empty()) break;
      tokens[i].is_number() ? read_number(tokens[i], digits_follow) : read_word(tokens[i]);
      ascii::take_while(rest_, ascii::is_space);
    }
    const int64_t offset = get(DateField::ZoneHour) * 3600 + get(DateField::ZoneMinute) * 60;
    if (offset > 16 * 3600) throw overflow();
    return {day(), time(), has(DateField::ZoneHour),
            static_cast<int32_t>(west_ ? -offset : offset)};
  }

 private:
  std::optional<int64_t>& slot(DateField field) { return values_[static_cast<int>(field)]; }
  bool has(DateField field) { return slot(field).has_value(); }
  int64_t get(DateField field, int64_t otherwise = 0) { return slot(field).value_or(otherwise); }

  Error overflow() const {
    return {sqlstate::kDatetimeFieldOverflow, "date/time field value out of range: \"{}\"", text_};
  }
  Error invalid(const DateToken& token) const {
    const size_t shown = utf8::prefix_size(rest_, std::max(token.width, 2));
    return {sqlstate::kInvalidDatetimeFormat, "invalid value \"{}\" for \"{}\"",
            rest_.substr(0, shown), token.text};
  }

  void set(const DateToken& token, DateField field, int64_t value) {
    if (get(field, value) != value) {
      throw Error(sqlstate::kInvalidDatetimeFormat,
                  "conflicting values for \"{}\" field in formatting string", token.text);
    }
    slot(field) = value;
  }

  /// A separator in the template skips any separator in the text; a letter skips anything.
  void skip_literal(char literal) {
    if (ascii::is_alnum(literal) || (literal & 0x80) != 0 || !ascii::is_alnum(rest_[0])) {
      skipped_minus_ = utf8::take_character(rest_) == "-" && literal != '-';
    }
  }

  void read_number(const DateToken& token, bool digits_follow) {
    if (token.field == DateField::ZoneHour) west_ = ascii::take_sign(rest_) || skipped_minus_;
    const bool is_bounded =
        digits_follow && !token.fill_mode && token.ordinal.empty() && token.width > 0;
    const std::string_view part = is_bounded ? rest_.substr(0, token.width) : rest_;
    int32_t number = 0;
    const auto [end, problem] = std::from_chars(part.begin(), part.end(), number);
    if (problem == std::errc::result_out_of_range) throw overflow();
    if (problem != std::errc() || (is_bounded && end - part.begin() < token.width))
      throw invalid(token);
    const auto digits = static_cast<int>(end - part.begin());
    rest_.remove_prefix(digits);
    if (!token.ordinal.empty()) rest_.remove_prefix(utf8::prefix_size(rest_, 2));

    int64_t value = number;
    const bool is_year = token.field == DateField::Year || token.field == DateField::IsoYear;
    if (value < 0 && !is_year) throw overflow();
    if (token.field == DateField::Fraction) {
      if (digits > 6) throw overflow();
      value *= static_cast<int64_t>(kPowersOfTen[6 - digits]);
    } else if (is_year && token.width < 4 && digits < 4) {
      value += value < 70 ? 2000 : value < 100 ? 1900 : value < 520 ? 2000 : 1000;
    }
    set(token, token.field, value);
  }

  /// The number, from 1, of the longest of `names` that the text begins with.
  int64_t take_name(const DateToken& token, std::span<const std::string_view> names,
                    size_t letters) {
    size_t best = 0;
    std::string_view shortest_rest = rest_;
    for (size_t i = 0; i < names.size(); ++i) {
      std::string_view rest = rest_;
      if (!ascii::take_ignoring_case(rest, names[i].substr(0, letters)) ||
          rest.size() >= shortest_rest.size())
        continue;
      shortest_rest = rest;
      best = i + 1;
    }
    if (best == 0) throw invalid(token);
    rest_ = shortest_rest;
    return static_cast<int64_t>(best);
  }

  void read_word(const DateToken& token) {
    constexpr std::string_view kMeridiems[] = {"PM", "AM", "P.M.", "A.M."};
    constexpr std::string_view kEras[] = {"BC", "AD", "B.C.", "A.D."};
    switch (token.field) {
      case DateField::Meridiem: return set(token, token.field, take_name(token, kMeridiems, 4) % 2);
      case DateField::Era: return set(token, token.field, take_name(token, kEras, 4) % 2);
      case DateField::MonthName:
        return set(token, DateField::Month, take_name(token, kMonthNames, token.width));
      case DateField::RomanMonth:
        return set(token, DateField::Month, take_name(token, kRomanMonths, 4));
      case DateField::DayName:
        return set(token, token.field, take_name(token, kDayNames, token.width));
      default:
        throw Error(sqlstate::kFeatureNotSupported,
                    "formatting field \"{}\" is only supported in to_char", token.text);
    }
  }

  int64_t day() {
    using enum DateField;
    if (has(Julian)) return checked_date(get(Julian) - kJulianDayOfEpoch);
    int64_t year = get(Year, get(IsoYear));
    if (has(Century)) year = (get(Century) - 1) * 100 + (has(Year) ? (year + 99) % 100 + 1 : 1);
    if (get(Era) == 1) year = -year;
    year += year < 0;
    if (has(IsoYear) || has(IsoWeek) || has(IsoDayOfYear)) {
      const int64_t weekday = has(DayName) ? (get(DayName) + 5) % 7 + 1 : get(IsoDayOfWeek, 1);
      const int64_t ordinal = get(IsoDayOfYear, (get(IsoWeek, 1) - 1) * 7 + weekday);
      return checked_date(monday_of(to_days({year, 1, 4})) + ordinal - 1);
    }
    if (!has(Month) && (has(DayOfYear) || has(WeekOfYear))) {
      const int64_t ordinal = get(DayOfYear, get(WeekOfYear) * 7 - 6);
      if (ordinal < 1 || ordinal > 365 + is_leap_year(year)) throw overflow();
      return checked_date(to_days({year, 1, 1}) + ordinal - 1);
    }
    const auto month = static_cast<int>(std::max<int64_t>(get(Month), 1));
    const int64_t day = std::max<int64_t>(get(Day, get(WeekOfMonth) * 7 - 6), 1);
    if (month > 12 || day > days_in_month(year, month)) throw overflow();
    return checked_date(to_days({year, month, static_cast<int>(day)}));
  }

  int64_t time() {
    using enum DateField;
    int64_t hour = get(Hour24, get(Hour12));
    if (has(Hour12) || has(Meridiem)) {
      if (hour < 1 || hour > 12) {
        throw Error(sqlstate::kInvalidDatetimeFormat,
                    "hour \"{}\" is invalid for the 12-hour clock", hour);
      }
      hour = hour % 12 + 12 * get(Meridiem);
    }
    const int64_t seconds = get(SecondOfDay, (hour * 60 + get(Minute)) * 60 + get(Second));
    if (seconds >= 86'400 || get(Minute) > 59 || get(Second) > 59) throw overflow();
    return seconds * kMicrosPerSecond + get(Fraction);
  }

  std::string_view text_;
  std::string_view rest_;
  std::array<std::optional<int64_t>, static_cast<int>(DateField::ZoneOffset) + 1> values_;
  bool skipped_minus_ = false;
  bool west_ = false;
};

}  // namespace

ChargedVector<DateToken> split_date_template(std::string_view text) {
  ChargedVector<DateToken> tokens;
  bool quoted = false;
  while (!text.empty()) {
    poll_interrupt();
    if (ascii::take(text, '"')) {
      quoted = !quoted;
      continue;
    }
    if (!quoted && ascii::take_ignoring_case(text, "FX")) continue;
    const bool fill_mode =
        !quoted && (ascii::take_ignoring_case(text, "FM") || ascii::take_ignoring_case(text, "TM"));
    const auto spelled = [text](const DateKeyword& keyword) {
      return spells_keyword(text, keyword);
    };
    const DateKeyword* keyword =
        quoted ? std::end(kDateKeywords) : std::ranges::find_if(kDateKeywords, spelled);
    if (keyword == std::end(kDateKeywords)) {
      if (text.starts_with("\\\"") || (quoted && text.starts_with('\\'))) text.remove_prefix(1);
      if (!text.empty()) tokens.push_back({.text = utf8::take_character(text)});
      continue;
    }
    DateToken token{keyword->field, keyword->width, text.substr(0, keyword->name.size()), "",
                    fill_mode};
    text.remove_prefix(token.text.size());
    if (text.starts_with("TH") || text.starts_with("th")) token.ordinal = text.substr(0, 2);
    text.remove_prefix(token.ordinal.size());
    tokens.push_back(token);
  }
  return tokens;
}

std::string ordinal_suffix(std::string_view digits, std::string_view ordinal) {
  if (ordinal.empty()) return "";
  const bool is_teen = digits.size() > 1 && digits[digits.size() - 2] == '1';
  const char last = is_teen ? '0' : digits.back();
  const std::string_view suffix = last == '1'   ? "st"
                                  : last == '2' ? "nd"
                                  : last == '3' ? "rd"
                                                : "th";
  return ordinal == "TH" ? ascii::uppered(suffix) : std::string(suffix);
}

ScannedMoment scan_by_template(std::string_view text, std::string_view date_template) {
  return TemplateScanner(text).scan(split_date_template(date_template));
}

}  // namespace tine::functions
