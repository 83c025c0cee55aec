#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace tine::parser {

struct StatementText {
  size_t offset = 0;      ///< Of `text` in the script; add it to an error's position.
  std::string_view text;  ///< From the first token to the last, without the semicolon.
};

struct Script {
  std::vector<StatementText> statements;  ///< Empty ones are left out.
  /// False if the last statement still lacks its semicolon, so that a shell should read on.
  bool complete = true;
};

/// Cuts at the semicolons that are outside quotes, comments, parentheses and procedure bodies.
/// Never fails: what is malformed is left for the parser to report.
Script split_statements(std::string_view text);

}  // namespace tine::parser
