#pragma once

#include <string>
#include <vector>

namespace tine::parser {

struct Keyword {
  std::string word;
  /// 'U'nreserved; may name a 'C'olumn; may name a 'T'ype or function; 'R'eserved.
  char category;
};

/// All of the grammar's, sorted.
std::vector<Keyword> keywords();

}  // namespace tine::parser
