#include "tests/sql/script.hpp"

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace tine::sqltest {
namespace {

bool read_head(const std::string& line, Record& record) {
  std::istringstream words(line);
  std::string word;
  words >> word;
  if (word == "session") {
    record.kind = Record::Kind::Session;
    return static_cast<bool>(words >> record.session);
  }
  if (word == "statement") {
    words >> word;
    return word == "ok" || (word == "error" && words >> record.expected_state);
  }
  if (word != "query") return false;
  record.kind = Record::Kind::Query;
  while (words >> word) {
    if (word == "rowsort") {
      record.sort_rows = true;
    } else if (word == "names") {
      record.with_names = true;
    } else if (word == "physical") {
      record.is_physical = true;
    } else {
      return false;
    }
  }
  return true;
}

}  // namespace

std::vector<Record> read_script(const std::string& path) {
  std::ifstream file(path);
  std::vector<Record> records;
  std::string* body = nullptr;
  std::string line;
  for (int number = 1; std::getline(file, line); ++number) {
    if (line.empty()) {
      body = nullptr;
    } else if (body && line == "----") {
      body = &records.back().expected_rows;
    } else if (body) {
      *body += line + '\n';
    } else if (!line.starts_with('#')) {
      Record& record = records.emplace_back(Record{.line = number});
      if (!read_head(line, record))
        throw std::runtime_error(path + ':' + std::to_string(number) + ": malformed record");
      if (record.kind != Record::Kind::Session) body = &record.sql;
    }
  }
  if (records.empty()) throw std::runtime_error(path + " has no records");
  return records;
}

}  // namespace tine::sqltest
