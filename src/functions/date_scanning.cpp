// to_date and to_timestamp: reading text by a template.

#include <algorithm>
#include <charconv>
#include <span>

#include "base/interrupt.hpp"
#include "functions/date_template.hpp"
#include "functions/library.hpp"
#include "functions/scanned_fields.hpp"
#include "types/ascii.hpp"
#include "types/calendar.hpp"
#include "types/decimal.hpp"
#include "types/modifiers.hpp"
#include "types/time_zone.hpp"
#include "types/utf8.hpp"

namespace tine::functions {
namespace {

/// The year nearest to 2020 that ends in these digits.
int64_t complete_year(int64_t digits) {
  if (digits < 100) return digits + (digits < 70 ? 2000 : 1900);
  return digits + (digits < 520 ? 2000 : 1000);
}

/// Whether a number must end after its usual digits, because another follows at once.
bool digits_follow(std::span<const DateToken> tokens) {
  if (tokens.size() < 2 || tokens[0].fill_mode || !tokens[0].ordinal.empty()) return false;
  const DateToken& next = tokens[1];
  if (next.field == DateField::Literal) return ascii::is_digit(next.text[0]);
  return next.is_number() && next.field != DateField::ZoneHour;
}

class TemplateScanner {
 public:
  explicit TemplateScanner(std::string_view text) : fields_(text), rest_(text) {}

  ScannedFields scan(std::span<const DateToken> tokens) {
    if (!tokens.empty() && tokens[0].field != DateField::Exact) skip_blanks();
    for (; !tokens.empty() && !rest_.empty(); tokens = tokens.subspan(1)) {
      poll_interrupt();
      const DateToken& token = tokens[0];
      if (token.field == DateField::Exact) {
        is_exact_ = true;
      } else if (token.field == DateField::Literal || token.field == DateField::Separator) {
        skip_for(token);
      } else {
        read_field(token, digits_follow(tokens));
      }
    }
    return fields_;
  }

 private:
  Error invalid(const DateToken& token) const {
    const size_t shown = utf8::prefix_size(rest_, std::max(token.width, 2));
    return {sqlstate::kInvalidDatetimeFormat, "invalid value \"{}\" for \"{}\"",
            rest_.substr(0, shown), token.text};
  }

  void skip_blanks() {
    if (!is_exact_) surplus_ += std::ssize(ascii::take_while(rest_, ascii::is_space));
  }

  /// A separator stands for any separator or for none, and other text for any character.
  void skip_for(const DateToken& token) {
    if (!is_exact_ &&
        (token.field == DateField::Separator ? !is_date_separator(rest_[0]) : surplus_ > 0)) {
      --surplus_;
    } else {
      utf8::take_character(rest_);
    }
  }

  void read_field(const DateToken& token, bool is_bounded) {
    skip_blanks();
    fields_.note_calendar(token.field);
    if (token.is_number()) {
      read_number(token, is_bounded);
      const bool is_zone =
          token.field == DateField::ZoneHour || token.field == DateField::ZoneMinute;
      if (!token.ordinal.empty() && !is_zone) rest_.remove_prefix(utf8::prefix_size(rest_, 2));
    } else {
      read_word(token);
    }
    surplus_ = 0;
    skip_blanks();
  }

  /// Takes `width` characters if `is_bounded`, and else all the digits that there are.
  int64_t take_integer(const DateToken& token, bool is_bounded, size_t width) {
    ascii::take_while(rest_, ascii::is_space);
    std::string_view part = is_bounded ? rest_.substr(0, width) : rest_;
    const bool negative = ascii::take_sign(part);
    const std::string_view digits = ascii::take_while(part, ascii::is_digit);
    if (digits.empty() || (is_bounded && (!part.empty() || rest_.size() < width)))
      throw invalid(token);
    int32_t number = 0;
    if (std::from_chars(digits.begin(), digits.end(), number).ec != std::errc())
      throw fields_.overflow();
    rest_ = {digits.end(), rest_.end()};
    return negative ? -number : number;
  }

  void read_number(const DateToken& token, bool is_bounded) {
    using enum DateField;
    if (token.field == GroupedYear) return read_grouped_year(token);
    if (token.field == ZoneHour) read_zone_sign();
    const size_t before = rest_.size();
    const int64_t value =
        take_integer(token, is_bounded, token.width > 0 ? token.width : token.text.size());
    const auto size = static_cast<int>(before - rest_.size());
    if (token.field == Year || token.field == IsoYear) {
      fields_.set(token, Year, token.width < 4 && size < 4 ? complete_year(value) : value);
      fields_.has_short_year = token.width <= 2;
    } else if (token.field == Fraction) {
      read_fraction(token, value, size);
    } else if (token.field == IsoDayOfWeek) {
      fields_.set(token, DayOfWeek, value >= 7 ? 1 : value + 1);
    } else if (token.field != Quarter) {
      fields_.set(token, token.field, value);
    }
  }

  void read_fraction(const DateToken& token, int64_t value, int digits) {
    const bool is_milliseconds = ascii::equal_ignoring_case(token.text, "MS");
    const int missing = std::max((is_milliseconds ? 3 : 6) - digits, 0);
    value *= static_cast<int64_t>(kPowersOfTen[missing]);
    if (is_milliseconds) {
      fields_.milliseconds = value;
      return;
    }
    fields_.set(token, DateField::Fraction, value);
    fields_.precision = token.width;
  }

  void read_grouped_year(const DateToken& token) {
    const int64_t thousands = take_integer(token, false, 0);
    if (!ascii::take(rest_, ',')) throw invalid(token);
    const size_t digits = std::min(rest_.substr(0, 3).find_first_not_of("0123456789"),
                                   std::min<size_t>(rest_.size(), 3));
    fields_.set(token, DateField::Year, thousands * 1000 + take_integer(token, true, digits));
    fields_.has_short_year = false;
  }

  /// A minus that was skipped is the sign, unless the template has a separator to account for it.
  void read_zone_sign() {
    if (rest_.find_first_of("+- ") == 0) {
      fields_.is_west = utf8::take_character(rest_) == "-";
    } else {
      fields_.is_west = surplus_ > 0 && *(rest_.data() - 1) == '-';
    }
  }

  /// The number, from 1, of the longest of `names` that the text begins with.
  int64_t take_name(const DateToken& token, std::span<const std::string_view> names,
                    size_t letters = std::string_view::npos) {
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
    using enum DateField;
    constexpr std::string_view kMeridiems[] = {"PM", "AM", "P.M.", "A.M."};
    constexpr std::string_view kEras[] = {"BC", "AD", "B.C.", "A.D."};
    constexpr std::string_view kRomanMonths[] = {"I",   "II",   "III", "IV", "V",  "VI",
                                                 "VII", "VIII", "IX",  "X",  "XI", "XII"};
    switch (token.field) {
      case Meridiem: return fields_.set(token, Meridiem, take_name(token, kMeridiems) % 2);
      case Era: return fields_.set(token, Era, take_name(token, kEras) % 2);
      case MonthName: return fields_.set(token, Month, take_name(token, kMonthNames, token.width));
      case RomanMonth: return fields_.set(token, Month, take_name(token, kRomanMonths));
      case DayName: return fields_.set(token, DayOfWeek, take_name(token, kDayNames, token.width));
      default:
        throw Error(sqlstate::kFeatureNotSupported,
                    "formatting field \"{}\" is only supported in to_char", token.text);
    }
  }

  ScannedFields fields_;
  std::string_view rest_;
  bool is_exact_ = false;  ///< After FX, blanks are not skipped and separators are not optional.
  /// How many more characters than the template has have been skipped since the last field.
  int64_t surplus_ = 0;
};

ScannedFields scan_by_template(const Call& call) {
  return TemplateScanner(call.text(0)).scan(DateTemplate(call.text(1)).tokens());
}

Datum text_to_timestamp(const Call& call) {
  const ScannedFields fields = scan_by_template(call);
  const ScannedMoment moment = fields.moment();
  const TimeZone zone =
      moment.offset ? TimeZone::fixed(*moment.offset) : TimeZone::of(call.environment);
  return fit_time(Type::with_length(TypeId::TimestampTz, fields.precision),
                  Datum::of_int(zone.to_instant(timestamp_of_date(moment.day) + moment.time)));
}

}  // namespace

void add_date_scanning(Library& library) {
  library.add("to_timestamp", {kText, kText}, kTimestampTz, text_to_timestamp).stable();
  library.add("to_date", {kText, kText}, kDate,
              [](const Call& call) { return Datum::of_int(scan_by_template(call).moment().day); });
}

}  // namespace tine::functions
