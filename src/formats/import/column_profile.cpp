#include "formats/import/column_profile.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "formats/import/exactness.hpp"
#include "types/ascii.hpp"

namespace tine::formats {
namespace {

/// A message shows no more of a cell, and a cell may be huge.
constexpr size_t kExampleSize = 512;
constexpr size_t kSecondDecimals = 6;

Example example_of(std::string_view text, uint64_t line) {
  return {line, std::string(text.substr(0, kExampleSize))};
}

bool suits(Reading reading, Type type) {
  if (is_numeric(reading)) return type.is_number();
  const bool has_date =
      type.id == TypeId::Date || type.id == TypeId::Timestamp || type.id == TypeId::TimestampTz;
  return has_rival(reading) && has_date;
}

double approximate(std::string_view spelling) {
  double value = 0;
  std::from_chars(spelling.begin(), spelling.end(), value);
  return value;
}

size_t significant_digits(std::string_view number) {
  number.remove_prefix(std::min(number.find_first_not_of("0."), number.size()));
  number = number.substr(0, number.find_last_not_of("0.") + 1);
  return number.size() - std::ranges::count(number, '.');
}

}  // namespace

ColumnProfile::ColumnProfile(const ImportOptions& options, std::optional<Type> target)
    : options_(&options), has_target_(target.has_value()) {
  for (size_t i = 0; target && i < kTypedReadings; ++i)
    facts_[i].possible = suits(static_cast<Reading>(i), *target);
}

bool ColumnProfile::fits(Reading reading, std::string_view text) {
  ChargedString& spelling = spellings_[static_cast<size_t>(reading)];
  if (!facts(reading).possible || !respell(reading, text, spelling, options_->dates)) return false;
  const bool is_rounded =
      !is_numeric(reading) &&
      decimals_of(text.substr(std::min(text.find(':'), text.size()))) > kSecondDecimals;
  has_nanoseconds_ |= is_rounded;
  if (!options_->verbatim || has_target_) return true;
  if (is_rounded || spelling == text) return !is_rounded;
  // Unless a flag asks for the change.
  return has_rival(reading) &&
         (is_numeric(reading) ? options_->decimal_mark : options_->date_order);
}

void ColumnProfile::add(std::string_view text, uint64_t line) {
  if (!first_) first_ = example_of(text, line);
  if (std::ranges::none_of(facts_, &Facts::possible)) return;

  std::array<bool, kTypedReadings> fitting{};
  for (size_t i = 0; i < kTypedReadings; ++i) fitting[i] = fits(static_cast<Reading>(i), text);
  if (!has_target_ && std::ranges::count(fitting, true) == 0) {
    // After a misfit at the very top, the next cell tells a stray one from a column of text.
    const bool is_all_text = values_ == 1 && misfit_;
    if (!misfit_) misfit_ = example_of(text, line);
    if (is_all_text) misfit_.reset();
    if (values_++ == 0) return;
  } else {
    ++values_;
  }
  for (size_t i = 0; i < kTypedReadings; ++i) {
    const auto reading = static_cast<Reading>(i);
    Facts& facts = facts_[i];
    if (!has_target_) facts.possible = fitting[i];
    if (!fitting[i] || !has_rival(reading)) continue;
    const std::string_view spelling = spellings_[i];
    const bool is_first_rival = i % 2 == 0 || !fitting[i ^ 1];
    if (is_numeric(reading)) {
      measure_number(facts, spelling);
      if (is_first_rival) grouped_digits_.add(text);
    } else {
      const std::string_view time = spelling.substr(std::min(spelling.find(' '), spelling.size()));
      facts.has_time |= !time.empty();
      facts.has_zone |= time.find_first_not_of("0123456789:. apmAPM") != time.npos;
      if (is_first_rival) short_years_.add(text, spelling, line);
    }
    if (!fitting[i ^ 1] && !facts.witness) facts.witness = example_of(text, line);
    if (fitting[i ^ 1] && !ambiguous_ && spelling != spellings_[i ^ 1])
      ambiguous_ = example_of(text, line);
  }
}

void ColumnProfile::measure_number(Facts& facts, std::string_view spelling) {
  facts.sum += approximate(spelling);
  ascii::take(spelling, '-');
  std::string_view rest = spelling;
  const size_t whole_digits = ascii::take_while(rest, ascii::is_digit).size();
  ascii::take(rest, '.');
  const size_t scale = ascii::take_while(rest, ascii::is_digit).size();
  facts.whole_digits = std::max(facts.whole_digits, whole_digits);
  facts.scales.add(scale);
  facts.has_tenths |= scale == 1;
  facts.has_padded_tenths |= scale == 2 && spelling.ends_with('0');
  facts.is_float |= !rest.empty();
  // A float holds any 15 digits, and prints up to 17. Programs print more with an exponent.
  constexpr size_t kExactDigits = 15;
  constexpr size_t kPrintedDigits = 17;
  facts.is_too_long_for_float |=
      rest.empty() && whole_digits + scale > kExactDigits &&
      significant_digits(spelling) > (scale == 0 ? kExactDigits : kPrintedDigits);
}

Reading ColumnProfile::reading() const {
  if ((values_ == 0 && !has_target_) || misfit_) return Reading::Text;
  return static_cast<Reading>(std::ranges::find_if(facts_, &Facts::possible) - facts_.begin());
}

bool ColumnProfile::adds_up_to(std::string_view text) const {
  ChargedString total;
  return std::ranges::any_of(
      std::array{Reading::DecimalPoint, Reading::DecimalComma}, [&](Reading mark) {
        if (!is_numeric(reading()) || !facts(mark).possible || !respell(mark, text, total))
          return false;
        const size_t scale = total.size() - std::min(total.find('.'), total.size() - 1) - 1;
        const double sum = facts(mark).sum;
        return std::abs(approximate(total) - sum) <=
               std::pow(0.1, scale) / 2 + std::abs(sum) * 1e-9;
      });
}

Type ColumnProfile::type_for(Reading reading) const {
  switch (reading) {
    case Reading::Time: return TypeId::Time;
    case Reading::Boolean: return TypeId::Boolean;
    case Reading::Uuid: return TypeId::Uuid;
    case Reading::Text: return TypeId::Text;
    default: break;
  }
  const Facts& found = facts(reading);
  if (is_numeric(reading)) return number_type(found);
  return found.has_zone ? TypeId::TimestampTz : found.has_time ? TypeId::Timestamp : TypeId::Date;
}

Type ColumnProfile::number_type(const Facts& facts) const {
  constexpr size_t kBareNumericDigits = 36;
  if (facts.is_float) return facts.is_too_long_for_float ? TypeId::Text : TypeId::Double;
  const size_t digits = facts.whole_digits + facts.scales.most;
  if (digits > Type::kMaxPrecision) return TypeId::Text;
  // Only a bare numeric gives 1.5 and 2.25 back as they were written. Where 1.1 stands beside
  // 1.10, they may be versions or sections, and the zero may be all that tells them apart.
  if ((options_->verbatim && !facts.scales.is_constant()) ||
      (facts.has_tenths && facts.has_padded_tenths))
    return digits > kBareNumericDigits ? TypeId::Text : TypeId::Numeric;
  // Room for larger values in files to come, within the same width.
  const auto scale = static_cast<int>(facts.scales.most);
  if (digits > Type::kMaxInt64Precision) return Type::decimal(Type::kMaxPrecision, scale);
  if (scale > 0) return Type::decimal(Type::kMaxInt64Precision, scale);
  return digits <= 9 ? TypeId::Integer : TypeId::BigInt;
}

}  // namespace tine::formats
