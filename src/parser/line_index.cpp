#include "parser/line_index.hpp"

#include <algorithm>

#include "types/utf8.hpp"

namespace tine::parser {

LineIndex::LineIndex(std::string_view source) : source_(source) {
  for (size_t i = 0; i < source.size(); ++i) {
    if (source[i] == '\n') starts_.push_back(i + 1);
  }
}

int LineIndex::line(int offset) const {
  return static_cast<int>(std::ranges::upper_bound(starts_, static_cast<size_t>(offset)) -
                          starts_.begin());
}

void LineIndex::locate(Error& error) const {
  if (error.position == Error::kNoPosition) return;
  const size_t start = starts_[line(error.position) - 1];
  const size_t column = utf8::length(source_.substr(start, error.position - start)) + 1;
  if (!error.context.empty()) error.context += '\n';
  error.context += fmt::format("line {}, column {}", line(error.position), column);
}

}  // namespace tine::parser
