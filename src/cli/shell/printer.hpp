#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "execution/result_handler.hpp"
#include "types/environment.hpp"

namespace tine::cli {

/// Writes results to standard output in one format.
class Printer : public RowSink {
 public:
  virtual void begin_rows(std::span<const NamedType> columns) = 0;
  /// After the last row. It does not come if the statement fails.
  virtual void end_rows() {}
  /// For a statement that returned no result set.
  virtual void print_tag(const execution::Completion& /*completion*/) {}
};

/// `format` is "table", "csv" or "json".
std::unique_ptr<Printer> make_printer(std::string_view format, const Environment& environment);

/// Throws if standard output does not take it.
void write_output(std::string_view text);

}  // namespace tine::cli
