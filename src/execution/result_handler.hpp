#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::execution {

/// How a statement ended, as in PostgreSQL's command tags.
struct Completion {
  static constexpr int64_t kNoCount = -1;

  /// "INSERT 0 3", "SELECT 1", "CREATE TABLE".
  std::string tag() const;

  std::string_view command;  ///< A string literal; empty for an empty statement.
  int64_t rows = kNoCount;
};

/// What a prepared statement takes and gives.
struct StatementSignature {
  std::vector<Type> parameters;
  bool returns_rows = false;
  std::vector<NamedType> columns;
};

enum class Severity : uint8_t { Notice, Warning };

/// The client's side of a statement. Calls never overlap; they may block, and may throw Error.
class ResultHandler : public RowSink {
 public:
  /// Before the rows of each statement that returns rows, even if there are none.
  virtual void begin_rows(std::span<const NamedType> /*columns*/) {}
  void add_row(Row /*row*/) override {}
  /// After each statement that succeeded, and after its commit if it ended a transaction.
  virtual void complete(const Completion& /*completion*/) {}
  virtual void notice(Severity /*severity*/, const Error& /*notice*/) {}

  /// COPY ... FROM STDIN: pieces of the data, cut anywhere, then an empty one.
  virtual void begin_copy_in(bool binary, size_t columns);
  virtual std::string_view read_copy_data() { return {}; }

  /// COPY ... TO STDOUT: a piece for each row.
  virtual void begin_copy_out(bool binary, size_t columns);
  virtual void write_copy_data(std::string_view /*data*/) {}
  virtual void end_copy_out() {}
};

}  // namespace tine::execution
