#pragma once

#include <optional>
#include <string>

#include "formats/saved/saved_text.hpp"

namespace tine::formats {

/// The lines of an SQL script, each ending in "\n" unless it is the last. Where the first line ends
/// in a plain "\n", carriage returns are kept: in a dump they are part of the data.
class ScriptLines {
 public:
  explicit ScriptLines(const SavedText& text) : source_(text.open()) {}

  /// False at the end.
  bool read(std::string& line);

 private:
  bool has_more();

  ByteSource source_;
  std::string_view rest_;
  bool at_end_ = false;
  std::optional<bool> keeps_returns_;
};

}  // namespace tine::formats
