#include "cli/shell/statement_client.hpp"

#include <algorithm>
#include <utility>

namespace tine::cli {

void StatementClient::begin_rows(std::span<const NamedType> columns) {
  has_rows_ = true;
  printer_.begin_rows(columns);
}

void StatementClient::complete(const execution::Completion& completion) {
  if (std::exchange(has_rows_, false)) {
    printer_.end_rows();
  } else if (!copied_out_ && !completion.command.empty()) {
    printer_.print_tag(completion);
  }
}

void StatementClient::notice(execution::Severity severity, const Error& notice) {
  print_diagnostic(severity == execution::Severity::Warning ? "WARNING" : "NOTICE", notice,
                   origin_);
}

void StatementClient::begin_copy_in(bool binary, size_t /*columns*/) {
  copying_in_ = true;
  binary_ = binary;
}

std::string_view StatementClient::read_copy_data() {
  if (!copying_in_) return {};
  copying_in_ = false;
  const LineSource::Result result = copy_source_.read(line_, ">> ");
  if (result == LineSource::Result::Interrupted)
    throw Error(sqlstate::kQueryCanceled, "COPY from stdin was canceled");
  const bool is_end_marker = line_ == "\\.\n" || line_ == "\\.\r\n" || line_ == "\\.";
  if (result == LineSource::Result::End || (is_end_marker && !binary_)) return {};
  copying_in_ = true;
  // Within the quotes of CSV, a carriage return is data.
  within_quotes_ ^= std::ranges::count(line_, '"') % 2 != 0;
  if (copy_source_.mixes_line_ends() && !within_quotes_ && line_.ends_with("\r\n"))
    line_.erase(line_.size() - 2, 1);
  return line_;
}

void StatementClient::skip_copy_data() {
  while (!read_copy_data().empty()) {
  }
}

}  // namespace tine::cli
