#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "formats/import/findings.hpp"

// Some cells read as numbers or dates one by one, and only their whole column shows that they may
// be something else.

namespace tine::formats {

/// The least and the greatest of some counts.
struct CountRange {
  void add(size_t count) {
    least = std::min(least, count);
    most = std::max(most, count);
  }
  bool is_constant() const { return least == most; }

  size_t least = SIZE_MAX;
  size_t most = 0;
};

/// Tells amounts with thousands separators from addresses, telephone numbers and lists. Amounts
/// differ in size, or have signs or decimals.
class GroupedDigits {
 public:
  /// For each cell that reads as a number.
  void add(std::string_view text);

  /// Such as 192.168.100.200.
  bool are_addresses() const {
    return addresses_ > 0 && addresses_ == long_groupings_ && !shows_amount_;
  }
  bool are_codes() const;
  /// Such as 1,2 and 2,5: the boxes that someone ticked.
  bool are_rising_pairs() const { return has_only_rising_pairs_; }

 private:
  bool shows_amount_ = false;
  bool has_only_rising_pairs_ = true;  ///< Or single digits.
  bool has_only_full_groups_ = true;
  char separator_ = 0;
  CountRange digits_;
  CountRange separators_;
  uint64_t long_groupings_ = 0;  ///< Cells with more than one separator.
  uint64_t addresses_ = 0;
};

/// The dates of a column whose years have two digits.
class ShortYears {
 public:
  /// For each cell that reads as a date, with its new spelling.
  void add(std::string_view text, std::string_view spelling, uint64_t line);

  const std::optional<Example>& first() const { return first_; }
  /// Such as 1.2.24 and 10.11.12.
  bool may_be_versions() const {
    return first_ && !shows_date_ && (has_single_digit_ || !has_dash_);
  }
  /// Such as 24-03-15.
  bool may_begin_with_year() const { return first_ && !rules_out_year_first_; }

 private:
  std::optional<Example> first_;
  bool shows_date_ = false;
  bool has_single_digit_ = false;
  bool has_dash_ = false;
  bool rules_out_year_first_ = false;
};

}  // namespace tine::formats
