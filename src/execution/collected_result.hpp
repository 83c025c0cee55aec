#pragma once

#include <string>
#include <vector>

#include "execution/result_handler.hpp"
#include "types/value.hpp"

namespace tine::execution {

/// Keeps the last result in memory.
class CollectedResult : public ResultHandler {
 public:
  void begin_rows(std::span<const NamedType> described) override;
  void add_row(Row row) override;
  void complete(const Completion& completed) override { completion = completed; }
  void notice(Severity /*severity*/, const Error& notice) override { notices.push_back(notice); }

  /// A value's text form in UTC, or "NULL".
  std::string text(size_t row, size_t column) const;

  std::vector<NamedType> columns;
  std::vector<std::vector<Value>> rows;
  Completion completion;
  std::vector<Error> notices;
};

}  // namespace tine::execution
