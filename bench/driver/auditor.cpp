#include "bench/driver/auditor.hpp"

#include "bench/driver/list.hpp"

namespace tine::bench::driver {
namespace {

int64_t single_count(engine::Session& session, std::string_view sql) {
  const execution::CollectedResult result = session.query(sql);
  if (result.rows.size() != 1 || result.columns.size() != 1 || result.rows[0][0].is_null() ||
      (result.columns[0].type.id != TypeId::BigInt &&
       result.columns[0].type.id != TypeId::Integer)) {
    throw Error(sqlstate::kDatatypeMismatch, "a consistency condition must return one integer")
        .with_hint("Count the rows that break it: SELECT count(*) FROM ... WHERE ...");
  }
  return result.rows[0][0].datum().integer;
}

/// ": " and the first line, if that is a comment.
std::string wording_of(std::string_view sql) {
  if (!sql.starts_with("--")) return {};
  return fmt::format(": {}", trimmed(sql.substr(0, sql.find_first_of("\r\n")).substr(2)));
}

}  // namespace

int64_t count_rows(engine::Session& session, std::string_view table) {
  return single_count(session, fmt::format("select count(*) from {}", table));
}

void Auditor::check_next(engine::Session& session, std::span<const SqlFile> conditions) {
  if (!conditions.empty()) check(session, conditions[next_++ % conditions.size()]);
}

void Auditor::check(engine::Session& session, const SqlFile& condition) {
  ++checks;
  int64_t rows = 0;
  condition.naming_errors([&] { rows = single_count(session, condition.text); });
  if (rows == 0) return;
  violations.push_back(fmt::format("Condition {} fails for {} rows{}", condition.name, rows,
                                   wording_of(condition.text)));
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

}  // namespace tine::bench::driver
