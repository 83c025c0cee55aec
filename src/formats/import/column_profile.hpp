#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "formats/import/spellings.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// A cell that a message can point to.
struct Example {
  uint64_t line = 0;
  std::string text;
};

/// What the cells of one column have in common.
class ColumnProfile {
 public:
  /// With a `target` type, only the readings that suit it are tried, and none is ever ruled out.
  explicit ColumnProfile(std::optional<Type> target = {});

  /// For a cell that is not empty.
  void add(std::string_view text, uint64_t line);

  bool has_cells() const { return cells_ > 0; }
  /// The first reading that fits every cell: of two rivals, either.
  Reading reading() const;
  /// A cell that `reading` fits and its rival does not.
  const std::optional<Example>& witness(Reading reading) const { return facts(reading).witness; }
  /// A cell that two rivals read differently.
  const std::optional<Example>& ambiguous() const { return ambiguous_; }
  /// The cell that made the column text, if its neighbours have a type.
  std::optional<Example> misfit() const { return values_ > 1 ? misfit_ : std::nullopt; }
  /// The narrowest type for the cells under a reading that fits them.
  Type type_for(Reading reading) const;

 private:
  struct Facts {
    bool possible = true;
    std::optional<Example> witness;
    size_t whole_digits = 1;
    size_t scale = 0;
    bool is_float = false;
    bool has_time = false;
    bool has_zone = false;
  };

  const Facts& facts(Reading reading) const { return facts_[static_cast<size_t>(reading)]; }
  void measure(size_t reading);

  bool has_target_;
  uint64_t cells_ = 0;
  uint64_t values_ = 0;
  std::array<Facts, kTypedReadings> facts_;
  std::array<ChargedString, kTypedReadings> spellings_;  ///< Of the latest cell.
  std::optional<Example> ambiguous_;
  std::optional<Example> misfit_;
};

constexpr bool has_rival(Reading reading) { return reading <= Reading::MonthFirst; }
constexpr Reading rival_of(Reading reading) {
  return static_cast<Reading>(static_cast<int>(reading) ^ 1);
}

}  // namespace tine::formats
