#pragma once

#include <string>
#include <vector>

namespace tine::sqltest {

/// One paragraph of a .test file; see README.md.
struct Record {
  enum class Kind { Statement, Query, Session };

  Kind kind = Kind::Statement;
  int line = 0;
  std::string sql;
  std::string expected_state;  ///< Of a statement that must fail.
  std::string expected_rows;   ///< Each with its line end. Or the error's detail.
  std::string session;
  bool sort_rows = false;
  bool with_names = false;
  bool is_physical = false;
};

/// Throws std::runtime_error for a malformed file.
std::vector<Record> read_script(const std::string& path);

}  // namespace tine::sqltest
