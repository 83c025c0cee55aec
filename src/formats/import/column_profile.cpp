#include "formats/import/column_profile.hpp"

#include <algorithm>

#include "types/ascii.hpp"

namespace tine::formats {
namespace {

bool suits(Reading reading, Type type) {
  if (reading <= Reading::DecimalComma) return type.is_number();
  const bool has_date =
      type.id == TypeId::Date || type.id == TypeId::Timestamp || type.id == TypeId::TimestampTz;
  return has_rival(reading) && has_date;
}

}  // namespace

ColumnProfile::ColumnProfile(std::optional<Type> target) : has_target_(target.has_value()) {
  for (size_t i = 0; target && i < kTypedReadings; ++i)
    facts_[i].possible = suits(static_cast<Reading>(i), *target);
}

void ColumnProfile::add(std::string_view text, uint64_t line) {
  ++cells_;
  if (std::ranges::none_of(facts_, &Facts::possible) || marks_missing_value(text)) return;

  std::array<bool, kTypedReadings> fits{};
  for (size_t i = 0; i < kTypedReadings; ++i) {
    fits[i] = facts_[i].possible && respell(static_cast<Reading>(i), text, spellings_[i]);
  }
  if (!has_target_ && std::ranges::count(fits, true) == 0) {
    // After a misfit at the very top, the next cell tells a stray one from a column of text.
    const bool is_all_text = values_ == 1 && misfit_;
    if (!misfit_) misfit_ = {line, std::string(text)};
    if (is_all_text) misfit_.reset();
    if (values_++ == 0) return;
  } else {
    ++values_;
  }
  for (size_t i = 0; i < kTypedReadings; ++i) {
    if (!has_target_) facts_[i].possible = fits[i];
    if (!fits[i] || !has_rival(static_cast<Reading>(i))) continue;
    measure(i);
    if (!fits[i ^ 1] && !facts_[i].witness) facts_[i].witness = {line, std::string(text)};
    if (fits[i ^ 1] && !ambiguous_ && spellings_[i] != spellings_[i ^ 1])
      ambiguous_ = {line, std::string(text)};
  }
}

void ColumnProfile::measure(size_t reading) {
  Facts& facts = facts_[reading];
  std::string_view rest = spellings_[reading];
  if (static_cast<Reading>(reading) >= Reading::DayFirst) {
    const std::string time = ascii::lowered(rest.substr(std::min(rest.find(' '), rest.size())));
    facts.has_time |= !time.empty();
    facts.has_zone |= time.find_first_not_of("0123456789:. apm") != time.npos;
    return;
  }
  ascii::take(rest, '-');
  facts.whole_digits =
      std::max(facts.whole_digits, ascii::take_while(rest, ascii::is_digit).size());
  ascii::take(rest, '.');
  facts.scale = std::max(facts.scale, ascii::take_while(rest, ascii::is_digit).size());
  facts.is_float |= !rest.empty();
}

Reading ColumnProfile::reading() const {
  if ((values_ == 0 && !has_target_) || misfit_) return Reading::Text;
  return static_cast<Reading>(std::ranges::find_if(facts_, &Facts::possible) - facts_.begin());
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
  if (reading >= Reading::DayFirst) {
    return found.has_zone ? TypeId::TimestampTz : found.has_time ? TypeId::Timestamp : TypeId::Date;
  }
  if (found.is_float) return TypeId::Double;
  const size_t digits = found.whole_digits + found.scale;
  if (digits > Type::kMaxPrecision) return TypeId::Text;
  // Room for larger values in files to come, within the same width.
  const auto scale = static_cast<int>(found.scale);
  if (digits > Type::kMaxInt64Precision) return Type::decimal(Type::kMaxPrecision, scale);
  if (scale > 0) return Type::decimal(Type::kMaxInt64Precision, scale);
  return digits <= 9 ? TypeId::Integer : TypeId::BigInt;
}

}  // namespace tine::formats
