#pragma once

#include <string>

#include "cli/diagnostics.hpp"
#include "cli/shell/line_source.hpp"
#include "cli/shell/printer.hpp"
#include "execution/result_handler.hpp"

namespace tine::cli {

/// The shell's side of one statement: rows go to the printer, notices to standard error, and COPY
/// data comes from `copy_source` and goes to standard output.
class StatementClient : public execution::ResultHandler {
 public:
  StatementClient(Printer& printer, LineSource& copy_source, StatementSource origin)
      : printer_(printer), copy_source_(copy_source), origin_(origin) {}

  void begin_rows(std::span<const NamedType> columns) override;
  void add_row(Row row) override { printer_.add_row(row); }
  void complete(const execution::Completion& completion) override;
  void notice(execution::Severity severity, const Error& notice) override;

  void begin_copy_in(bool binary, size_t columns) override;
  std::string_view read_copy_data() override;
  void begin_copy_out(bool /*binary*/, size_t /*columns*/) override { copied_out_ = true; }
  void write_copy_data(std::string_view data) override { write_output(data); }

  /// After a failed COPY, so that the rest of its data is not taken for SQL.
  void skip_copy_data();

 private:
  Printer& printer_;
  LineSource& copy_source_;
  StatementSource origin_;
  std::string line_;
  bool has_rows_ = false;
  bool copying_in_ = false;
  bool binary_ = false;
  bool within_quotes_ = false;
  bool copied_out_ = false;
};

}  // namespace tine::cli
