#include "formats/saved/script_lines.hpp"

#include "types/ascii.hpp"

namespace tine::formats {

bool ScriptLines::read(std::string& line) {
  line.clear();
  while (has_more()) {
    line += keeps_returns_ == true
                ? ascii::take_while(rest_, [](char c) { return c != '\n'; })
                : ascii::take_while(rest_, [](char c) { return c != '\n' && c != '\r'; });
    if (rest_.empty()) continue;
    const bool has_return = ascii::take(rest_, '\r');
    if (has_more()) ascii::take(rest_, '\n');
    keeps_returns_ = keeps_returns_.value_or(!has_return);
    line += '\n';
    break;
  }
  return !line.empty();
}

bool ScriptLines::has_more() {
  if (rest_.empty() && !at_end_) at_end_ = (rest_ = source_()).empty();
  return !at_end_;
}

}  // namespace tine::formats
