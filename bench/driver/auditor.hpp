#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "bench/driver/workload.hpp"
#include "engine/session.hpp"

namespace tine::bench::driver {

/// Checks consistency conditions. Each is one query, and so sees one state; it counts the rows that
/// break the condition, which its first line words.
class Auditor {
 public:
  /// Checks the conditions in turn, one per call.
  void check_next(engine::Session& session, std::span<const SqlFile> conditions);
  void check(engine::Session& session, const SqlFile& condition);
  /// Checks that a table has as many rows as the transactions were told they had added.
  void check_size(engine::Session& session, std::string_view table, int64_t expected);

  void merge(const Auditor& other);

  unsigned checks = 0;
  std::vector<std::string> violations;

 private:
  size_t next_ = 0;
};

int64_t count_rows(engine::Session& session, std::string_view table);

}  // namespace tine::bench::driver
