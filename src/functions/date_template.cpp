#include "functions/date_template.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "base/scope_exit.hpp"
#include "functions/template_text.hpp"
#include "types/ascii.hpp"

namespace tine::functions {
namespace {

struct DateKeyword {
  char initial() const { return name[0]; }

  std::string_view name;
  DateField field;
  int width;
};

/// Sorted by their initials. A keyword comes before those that it begins with.
constexpr DateKeyword kDateKeywords[] = {
    {"A.D.", DateField::Era, 0},
    {"A.M.", DateField::Meridiem, 0},
    {"AD", DateField::Era, 0},
    {"AM", DateField::Meridiem, 0},
    {"B.C.", DateField::Era, 0},
    {"BC", DateField::Era, 0},
    {"CC", DateField::Century, 2},
    {"DAY", DateField::DayName, 9},
    {"DDD", DateField::DayOfYear, 3},
    {"DD", DateField::Day, 2},
    {"DY", DateField::DayName, 3},
    {"D", DateField::DayOfWeek, 1},
    {"FF1", DateField::Fraction, 1},
    {"FF2", DateField::Fraction, 2},
    {"FF3", DateField::Fraction, 3},
    {"FF4", DateField::Fraction, 4},
    {"FF5", DateField::Fraction, 5},
    {"FF6", DateField::Fraction, 6},
    {"FX", DateField::Exact, 0},
    {"HH24", DateField::Hour24, 2},
    {"HH12", DateField::Hour12, 2},
    {"HH", DateField::Hour12, 2},
    {"IDDD", DateField::IsoDayOfYear, 3},
    {"ID", DateField::IsoDayOfWeek, 1},
    {"IW", DateField::IsoWeek, 2},
    {"IYYY", DateField::IsoYear, 4},
    {"IYY", DateField::IsoYear, 3},
    {"IY", DateField::IsoYear, 2},
    {"I", DateField::IsoYear, 1},
    {"J", DateField::Julian, 0},
    {"MI", DateField::Minute, 2},
    {"MM", DateField::Month, 2},
    {"MONTH", DateField::MonthName, 9},
    {"MON", DateField::MonthName, 3},
    {"MS", DateField::Fraction, 3},
    {"OF", DateField::ZoneOffset, 0},
    {"P.M.", DateField::Meridiem, 0},
    {"PM", DateField::Meridiem, 0},
    {"Q", DateField::Quarter, 1},
    {"RM", DateField::RomanMonth, 4},
    {"SSSSS", DateField::SecondOfDay, 0},
    {"SSSS", DateField::SecondOfDay, 0},
    {"SS", DateField::Second, 2},
    {"TZH", DateField::ZoneHour, 2},
    {"TZM", DateField::ZoneMinute, 2},
    {"TZ", DateField::ZoneName, 0},
    {"US", DateField::Fraction, 6},
    {"WW", DateField::WeekOfYear, 2},
    {"W", DateField::WeekOfMonth, 1},
    {"Y,YYY", DateField::GroupedYear, 0},
    {"YYYY", DateField::Year, 4},
    {"YYY", DateField::Year, 3},
    {"YY", DateField::Year, 2},
    {"Y", DateField::Year, 1},
};

/// The names of months and days may also be capitalised.
bool take_date_keyword(std::string_view& text, const DateKeyword& keyword) {
  if (take_keyword(text, keyword.name)) return true;
  const bool is_name = keyword.field == DateField::MonthName || keyword.field == DateField::DayName;
  return is_name && text.substr(1).starts_with(ascii::lowered(keyword.name.substr(1))) &&
         ascii::take_ignoring_case(text, keyword.name);
}

/// Takes a prefix such as FM even if no keyword follows it.
std::optional<DateToken> take_date_field(std::string_view& text) {
  const bool fill_mode = take_keyword(text, "FM");
  const bool translated = !fill_mode && take_keyword(text, "TM");
  const std::string_view start = text;
  if (text.empty()) return {};
  for (const DateKeyword& keyword : std::ranges::equal_range(
           kDateKeywords, ascii::to_upper(text[0]), {}, &DateKeyword::initial)) {
    if (!take_date_keyword(text, keyword)) continue;
    DateToken token{keyword.field, keyword.width, start.substr(0, keyword.name.size())};
    // Names have only their English form, but TM also leaves out their padding.
    token.fill_mode =
        fill_mode ||
        (translated && (token.field == DateField::MonthName || token.field == DateField::DayName));
    const std::string_view suffix = text.substr(0, 2);
    if (take_keyword(text, "TH")) {
      token.ordinal = suffix;
    } else if (suffix == "SP") {
      text.remove_prefix(suffix.size());
    }
    return token;
  }
  return {};
}

ChargedVector<DateToken> split_date_template(std::string_view date_template) {
  constexpr size_t kUsualTokens = 16;
  ChargedVector<DateToken> tokens;
  tokens.reserve(kUsualTokens);
  for (TemplateText text{date_template}; text.has_more();) {
    if (const auto field = text.is_quoted ? std::nullopt : take_date_field(text.rest)) {
      tokens.push_back(*field);
    } else if (text.has_more()) {
      const std::string_view literal = text.take_literal();
      const bool separates = !text.is_quoted && is_date_separator(literal[0]);
      tokens.push_back({separates ? DateField::Separator : DateField::Literal, 0, literal});
    }
  }
  return tokens;
}

struct KeptTemplate {
  std::string text;
  ChargedVector<DateToken> tokens;
};

constexpr size_t kLongestKeptTemplate = 128;
thread_local std::array<KeptTemplate, 4> kept_templates;
thread_local size_t templates_kept = 0;

}  // namespace

DateTemplate::DateTemplate(std::string_view text) {
  if (text.size() > kLongestKeptTemplate) {
    tokens_ = own_ = split_date_template(text);
    return;
  }
  auto kept = std::ranges::find(kept_templates, text, &KeptTemplate::text);
  if (kept == kept_templates.end()) {
    kept = kept_templates.begin() + templates_kept++ % kept_templates.size();
    ScopeExit forget_unfinished([&] { *kept = {}; });
    kept->text = text;
    kept->tokens = split_date_template(kept->text);
    forget_unfinished.dismiss();
  }
  tokens_ = kept->tokens;
}

bool is_date_separator(char c) {
  return ascii::is_space(c) || (c > ' ' && c <= '~' && !ascii::is_alnum(c));
}

}  // namespace tine::functions
