#pragma once

#include <string>
#include <string_view>

namespace tine::formats {

/// What a cell looks like, for comparing it with the others of its column. It is coarser than a
/// type: 007 and 1,5 are both numbers, and A-1 is like A-22.
class CellShape {
 public:
  /// That of words.
  CellShape() = default;
  explicit CellShape(std::string_view text);

  auto operator<=>(const CellShape&) const = default;

  /// Empty, or "N/A".
  bool is_missing() const { return pattern_ == kMissing; }
  bool is_words() const { return pattern_.empty(); }
  bool is_number() const { return pattern_ == kNumber; }
  bool is_date() const { return pattern_ == kDate; }
  /// A column of this shape has no place for words.
  bool is_strict() const { return is_strict_; }

 private:
  static constexpr std::string_view kMissing = "<missing>";
  static constexpr std::string_view kNumber = "9";
  static constexpr std::string_view kDate = "<date>";

  std::string pattern_;
  bool is_strict_ = false;
};

}  // namespace tine::formats
