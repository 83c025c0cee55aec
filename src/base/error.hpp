#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "base/sqlstate.hpp"

namespace tine {

/// The objects that an error is about. Drivers read them to learn which constraint was violated.
struct ErrorSubject {
  uint64_t table_id = 0;  ///< The id in the catalog, by which the session fills in the next two.
  std::string schema;
  std::string table;
  std::string column;
  std::string constraint;
};

/// The one exception type that reaches users. Notices and warnings use it as a plain value.
///
///     throw Error(sqlstate::kUndefinedTable, "relation \"{}\" does not exist", name).at(offset);
class Error : public std::exception {
 public:
  static constexpr int kNoPosition = -1;

  template <class... Args>
  Error(SqlState state, fmt::format_string<Args...> format, Args&&... args)
      : state(state), message(format_message(format, fmt::make_format_args(args...))) {}

  Error at(int byte_offset) &&;
  Error with_detail(std::string text) &&;
  Error with_row_detail(uint64_t table, std::string text) &&;
  Error with_hint(std::string text) &&;
  Error with_context(std::string text) &&;
  Error about(ErrorSubject objects) &&;
  Error from_routine(const char* name) &&;

  const char* what() const noexcept override { return message.c_str(); }

  SqlState state;
  std::string message;
  std::string detail;
  std::string hint;
  std::string context;         ///< Where it happened: a line of a procedure or of COPY data.
  int position = kNoPosition;  ///< Byte offset into the statement's text, from 0.

  /// A detail that shows values of a table's rows. It is never sent or printed: the session puts it
  /// in the place of `detail` if its role may read that table.
  struct RowDetail {
    uint64_t table = 0;  ///< The id in the catalog.
    std::string text;
  };
  RowDetail row_detail;

  /// Null for most errors. A pointer keeps the frames of recursive functions that throw small.
  std::shared_ptr<const ErrorSubject> subject;

  /// The function of PostgreSQL that raises this error, where drivers tell errors apart by it.
  const char* routine = "";

 private:
  /// Cut short at 32 kB, as details are: a message may quote a value of any size, and is copied
  /// several times on its way to the client.
  static std::string format_message(fmt::string_view format, fmt::format_args arguments);
};

/// "`feature` is not supported", with SQLSTATE 0A000.
Error not_supported(std::string_view feature);

/// A broken invariant that one statement can fail for without harm to others.
Error internal_error(std::string_view what);

/// "could not `action`: reason" for the current `errno`, with the SQLSTATE that fits it.
Error system_error(std::string_view action);

/// The exception being handled, as an Error. Call it inside a catch block only.
Error current_error();

}  // namespace tine
