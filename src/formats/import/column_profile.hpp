#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "formats/import/findings.hpp"
#include "formats/import/import_options.hpp"
#include "formats/import/lookalikes.hpp"
#include "formats/import/spellings.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// What the cells of one column have in common.
class ColumnProfile {
 public:
  /// With a `target` type, only the readings that suit it are tried, and none is ever ruled out.
  /// `options` must outlive the object.
  explicit ColumnProfile(const ImportOptions& options, std::optional<Type> target = {});

  void rule_out(Reading reading) { facts_[static_cast<size_t>(reading)].possible = false; }
  /// For a cell that is not NULL.
  void add(std::string_view text, uint64_t line);

  const std::optional<Example>& first() const { return first_; }
  /// The first reading that fits every cell: of two rivals, either.
  Reading reading() const;
  /// A cell that `reading` fits and its rival does not.
  const std::optional<Example>& witness(Reading reading) const { return facts(reading).witness; }
  /// A cell that two rivals read differently.
  const std::optional<Example>& ambiguous() const { return ambiguous_; }
  /// The cell that made the column text, if its neighbours have a type.
  std::optional<Example> misfit() const { return values_ > 1 ? misfit_ : std::nullopt; }
  const GroupedDigits& grouped_digits() const { return grouped_digits_; }
  const ShortYears& short_years() const { return short_years_; }
  /// Whether a time has more decimals than any type keeps.
  bool has_nanoseconds() const { return has_nanoseconds_; }
  /// Whether `text` is the sum of the cells, as far as it has digits.
  bool adds_up_to(std::string_view text) const;
  /// The narrowest type for the cells under a reading that fits them.
  Type type_for(Reading reading) const;

 private:
  struct Facts {
    bool possible = true;
    std::optional<Example> witness;
    size_t whole_digits = 1;
    CountRange scales;
    bool has_tenths = false;         ///< Such as 1.1.
    bool has_padded_tenths = false;  ///< Such as 1.10.
    bool is_float = false;
    bool is_too_long_for_float = false;
    double sum = 0;
    bool has_time = false;
    bool has_zone = false;
  };

  const Facts& facts(Reading reading) const { return facts_[static_cast<size_t>(reading)]; }
  bool fits(Reading reading, std::string_view text);
  void measure_number(Facts& facts, std::string_view spelling);
  Type number_type(const Facts& facts) const;

  const ImportOptions* options_;
  bool has_target_;
  bool has_nanoseconds_ = false;
  uint64_t values_ = 0;
  std::array<Facts, kTypedReadings> facts_;
  std::array<ChargedString, kTypedReadings> spellings_;  ///< Of the latest cell.
  std::optional<Example> first_;
  std::optional<Example> ambiguous_;
  std::optional<Example> misfit_;
  GroupedDigits grouped_digits_;
  ShortYears short_years_;
};

constexpr bool is_numeric(Reading reading) { return reading <= Reading::DecimalComma; }
constexpr bool has_rival(Reading reading) { return reading <= Reading::MonthFirst; }
constexpr Reading rival_of(Reading reading) {
  return static_cast<Reading>(static_cast<int>(reading) ^ 1);
}

}  // namespace tine::formats
