#include "compiler/expressions/calendar.hpp"
#include <bit>
#include <cstddef>

#include "runtime/execution.hpp"
#include "types/environment.hpp"

namespace tine::compiler {
namespace {

/// For a number that is not negative and has under 28 bits, where this is exact and short.
ir::Value divided(ir::Value number, int64_t divisor) {
  const int shift = 28 + std::bit_width(static_cast<uint64_t>(divisor));
  return (number * ((int64_t{1} << shift) / divisor + 1)) >> shift;
}

ir::Value remainder(ir::Value number, int64_t divisor) {
  return number - divided(number, divisor) * divisor;
}

/// Neri and Schneider's Euclidean affine functions. They count years from March, which puts the
/// leap day last. The code generators drop what is not asked for.
class CivilDay {
 public:
  explicit CivilDay(ir::Value day) {
    constexpr int64_t kDaysIn4Years = 1'461;
    const ir::Value quarters = (day - to_days({0, 3, 1})) * 4 + 3;
    century_ = divided(quarters, kDaysIn400Years);
    const ir::Value in_century = (quarters - century_ * kDaysIn400Years) | 3;
    year_of_century_ = divided(in_century, kDaysIn4Years);
    since_march_ = (in_century - year_of_century_ * kDaysIn4Years) >> 2;
    after_new_year_ = since_march_ >= kMarchToJanuary;
    month_from_march_ = (since_march_ * 2141 + 197'913) >> 16;
  }

  ir::Value year() const {
    return century_ * 100 + year_of_century_ + after_new_year_.zero_extend();
  }
  ir::Value month() const { return month_from_march_ - after_new_year_.zero_extend() * 12; }
  ir::Value quarter() const { return divided(month() + 2, 3); }

  // How many days of each have gone before.
  ir::Value into_month() const { return since_march_ - march_to(month_from_march_); }
  ir::Value into_year() const {
    const ir::Value leaps = (select(year_of_century_ == 0, century_, year_of_century_) & 3) == 0;
    return select(after_new_year_, since_march_ - kMarchToJanuary,
                  since_march_ + 59 + leaps.zero_extend());
  }
  ir::Value into_quarter() const {
    return select(month() <= 3, into_year(), since_march_ - march_to(quarter() * 3 - 2));
  }

 private:
  static constexpr int64_t kMarchToJanuary = 306;

  static ir::Value march_to(ir::Value month) { return (month * 979 - 2919) >> 5; }

  ir::Value century_;
  ir::Value year_of_century_;
  ir::Value since_march_;
  ir::Value after_new_year_;
  ir::Value month_from_march_;  ///< From 3 to 14.
};

ir::Value since_monday(ir::Value day) { return remainder(day - kFirstPlainDay, 7); }

CivilDay thursday_of(ir::Value day) { return CivilDay(day - since_monday(day) + 3); }

}  // namespace

ir::Value session_is_in_utc(const Scope& scope) {
  constexpr int32_t kUtc = 'U' | 'T' << 8 | 'C' << 16;
  const ir::Value environment = scope.context(offsetof(runtime::Context, environment));
  return scope.builder().load(ir::Kind::I32, environment, offsetof(Environment, time_zone)) == kUtc;
}

ir::Value field_of_day(TimeUnit unit, ir::Value day) {
  switch (unit) {
    case TimeUnit::Day: return CivilDay(day).into_month() + 1;
    case TimeUnit::Week: return divided(thursday_of(day).into_year(), 7) + 1;
    case TimeUnit::Month: return CivilDay(day).month();
    case TimeUnit::Quarter: return CivilDay(day).quarter();
    case TimeUnit::DayOfWeek: return since_monday(day + 1);
    case TimeUnit::IsoDayOfWeek: return since_monday(day) + 1;
    case TimeUnit::DayOfYear: return CivilDay(day).into_year() + 1;
    case TimeUnit::IsoYear: return thursday_of(day).year();
    default: return CivilDay(day).year();
  }
}

ir::Value first_day_of(TimeUnit unit, ir::Value day) {
  switch (unit) {
    case TimeUnit::Week: return day - since_monday(day);
    case TimeUnit::Month: return day - CivilDay(day).into_month();
    case TimeUnit::Quarter: return day - CivilDay(day).into_quarter();
    case TimeUnit::Year: return day - CivilDay(day).into_year();
    default: return day;
  }
}

}  // namespace tine::compiler
