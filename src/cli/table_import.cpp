#include "cli/table_import.hpp"

#include <fmt/ranges.h>
#include <unistd.h>

#include <charconv>
#include <cstdio>
#include <utility>

#include "base/report.hpp"
#include "formats/file.hpp"
#include "types/quoting.hpp"

namespace tine::cli {
namespace {

/// Feeds COPY, and shows how far it is on a terminal.
class ImportFeeder final : public execution::ResultHandler {
 public:
  ImportFeeder(formats::FileImport& import, const formats::SavedFile& file)
      : import_(import), file_(file) {}
  ~ImportFeeder() override {
    if (shown_percent_ >= 0) std::fputs("\r\033[K", stderr);
  }

  void begin_copy_in(bool, size_t) override {}
  std::string_view read_copy_data() override {
    try {
      const std::string_view data = import_.read();
      const auto percent = static_cast<int>(100 * file_.progress());
      if (is_terminal_ && percent != shown_percent_)
        write_to_stderr(fmt::format("\rloading: {}%", shown_percent_ = percent));
      return data;
    } catch (const Error& error) {
      failure = error;
      throw;
    }
  }
  void complete(const execution::Completion& completion) override { rows = completion.rows; }

  int64_t rows = 0;
  std::optional<Error> failure;  ///< Of the file, before COPY adds a context of its own.

 private:
  formats::FileImport& import_;
  const formats::SavedFile& file_;
  const bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  int shown_percent_ = -1;
};

/// Makes COPY's `COPY t, line 3, column ...` speak of the lines of the file.
void point_at_source(Error& error, formats::FileImport& import) {
  constexpr std::string_view kLine = ", line ";
  const size_t at = error.context.find(kLine);
  if (!error.context.starts_with("COPY ")) return;
  if (at == std::string::npos || error.state == sqlstate::kOutOfMemory)
    return error.context.clear();
  const std::string_view rest = std::string_view(error.context).substr(at + kLine.size());
  uint64_t line = 0;
  const char* end = std::from_chars(rest.begin(), rest.end(), line).ptr;
  error.context =
      fmt::format("line {}{}", import.source_line(line), std::string_view(end, rest.end()));
}

auto naming_file(const std::string& path, auto action) {
  try {
    return action();
  } catch (Error& error) {
    error.context = path + (error.context.empty() ? "" : ", ") + error.context;
    error.position = Error::kNoPosition;
    throw;
  }
}

}  // namespace

TableImport::TableImport(engine::Session& session, std::string table,
                         const formats::ImportOptions& options)
    : session_(session), table_(std::move(table)), options_(options) {
  try {
    columns_ = engine::Session::signature(*session.prepare("SELECT * FROM " + table_)).columns;
  } catch (Error& error) {
    error.position = Error::kNoPosition;
    if (error.state != sqlstate::kUndefinedTable) throw;
  }
}

void TableImport::survey(const std::string& path, std::string_view prefix) {
  const formats::SavedFile file(formats::open_stored(path == "-" ? "/dev/stdin" : path));
  auto import =
      naming_file(path, [&] { return formats::open_import(file, path, options_, columns_); });
  for (const std::string& finding : import->findings())
    write_to_stderr(fmt::format("{}detected: {}\n", prefix, finding));
  sources_.push_back({path, file, std::move(import)});
}

std::string TableImport::load() {
  const std::string created =
      columns_.empty() ? naming_file(sources_[0].path, [this] { return create_table(); }) : "";
  int64_t rows = 0;
  for (Source& source : sources_) {
    rows += naming_file(source.path, [&] { return copy(source); });
    source.import.reset();
  }
  return fmt::format("{}imported {} row{} into {}\n", created, rows, rows == 1 ? "" : "s", table_);
}

std::string TableImport::create_table() {
  for (const Source& source : sources_) formats::merge_columns(columns_, source.import->columns());
  std::vector<std::string> definitions;
  for (NamedType& column : columns_) {
    if (column.type == TypeId::Unknown) column.type = TypeId::Text;
    definitions.push_back(
        fmt::format("{} {}", quote_identifier(column.name), to_string(column.type)));
  }
  const std::string definition = fmt::format("{} ({})", table_, fmt::join(definitions, ", "));
  session_.query("CREATE TABLE " + definition);
  return fmt::format("created {}\n", definition);
}

int64_t TableImport::copy(Source& source) {
  std::vector<std::string> names;
  for (const NamedType& column : source.import->columns())
    names.push_back(quote_identifier(column.name));
  source.import->start(columns_);
  ImportFeeder feeder(*source.import, source.file);
  try {
    session_.execute(fmt::format("COPY {} ({}) FROM STDIN", table_, fmt::join(names, ", ")),
                     feeder);
  } catch (Error& error) {
    if (feeder.failure) throw std::move(*feeder.failure);
    point_at_source(error, *source.import);
    throw;
  }
  return feeder.rows;
}

}  // namespace tine::cli
