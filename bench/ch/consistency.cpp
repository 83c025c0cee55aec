#include "bench/ch/consistency.hpp"

namespace tine::bench::ch {
namespace {

int64_t single_integer(engine::Session& session, std::string_view sql) {
  return session.query(sql).rows.at(0).at(0).datum().integer;
}

std::string_view first_comment(std::string_view sql) {
  return sql.substr(0, sql.find('\n')).substr(std::string_view("-- ").size());
}

}  // namespace

int64_t count_rows(engine::Session& session, std::string_view table) {
  return single_integer(session, fmt::format("select count(*) from {}", table));
}

void Auditor::check_next(engine::Session& session) {
  const EmbeddedFile& condition = conditions_[next_++ % conditions_.size()];
  ++checks;
  if (const int64_t rows = single_integer(session, condition.text)) {
    violations.push_back(fmt::format("Condition {} fails for {} rows: {}", condition.stem(), rows,
                                     first_comment(condition.text)));
  }
}

void Auditor::check_all(engine::Session& session) {
  for (size_t i = 0; i < conditions_.size(); ++i) check_next(session);
}

void Auditor::check_size(engine::Session& session, std::string_view table, int64_t expected) {
  ++checks;
  if (const int64_t rows = count_rows(session, table); rows != expected) {
    violations.push_back(
        fmt::format("Table {} has {} rows, but {} were committed.", table, rows, expected));
  }
}

void Auditor::merge(const Auditor& other) {
  checks += other.checks;
  violations.insert(violations.end(), other.violations.begin(), other.violations.end());
}

}  // namespace tine::bench::ch
