#include <unistd.h>

#include <charconv>
#include <cstdio>
#include <string>
#include <vector>

#include "base/report.hpp"
#include "catalog/identifier.hpp"
#include "cli/command.hpp"
#include "cli/database_flags.hpp"
#include "cli/shell/shell.hpp"
#include "engine/database.hpp"
#include "engine/session.hpp"
#include "formats/file.hpp"
#include "formats/import/csv_import.hpp"
#include "types/quoting.hpp"

namespace tine::cli {
namespace {

/// Feeds COPY, and shows how far it is on a terminal.
class ImportFeeder final : public execution::ResultHandler {
 public:
  explicit ImportFeeder(formats::CsvImport& import) : import_(import) {}
  ~ImportFeeder() override {
    if (shown_percent_ >= 0) std::fputs("\r\033[K", stderr);
  }

  void begin_copy_in(bool, size_t) override {}
  std::string_view read_copy_data() override {
    const auto percent = static_cast<int>(100 * import_.progress());
    if (is_terminal_ && percent != shown_percent_)
      write_to_stderr(fmt::format("\rloading: {}%", shown_percent_ = percent));
    return import_.read();
  }
  void complete(const execution::Completion& completion) override { rows = completion.rows; }

  int64_t rows = 0;

 private:
  formats::CsvImport& import_;
  const bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  int shown_percent_ = -1;
};

/// Makes COPY's `COPY t, line 3, column ...` speak of the lines of the file.
void point_at_source(Error& error, const formats::CsvImport& import) {
  constexpr std::string_view kLine = ", line ";
  const size_t at = error.context.find(kLine);
  if (!error.context.starts_with("COPY ")) return;
  if (at == std::string::npos) return error.context.clear();
  const std::string_view rest = std::string_view(error.context).substr(at + kLine.size());
  uint64_t line = 0;
  const char* end = std::from_chars(rest.begin(), rest.end(), line).ptr;
  error.context =
      fmt::format("line {}{}", import.source_line(line), std::string_view(end, rest.end()));
}

class ImportCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.text("file", path_, "FILE", "A CSV file; - is standard input");
    flags.text("--table", table_, "NAME",
               "The table to create or append to; by default, the file's name");
    flags.text("--encoding", options_.encoding, "NAME", "Such as utf-8, windows-1250 or shift_jis");
    flags.text("--delimiter", delimiter_, "CHAR", "One character, or tab");
    flags.choice("--header", header_, {"auto", "yes", "no"}, "Whether a row names the columns");
    flags.number("--skip-lines", skip_lines_, 0, 1'000'000, "Lines above the table");
    flags.choice("--decimal-mark", decimal_mark_, {"auto", "point", "comma"}, "As in 1.5 or 1,5");
    flags.choice("--date-order", date_order_, {"auto", "dmy", "mdy"}, "How to read 03/04/2025");
    flags.each(
        "--null", [this](const std::string& text) { options_.null = text; }, "TEXT",
        "A further spelling of NULL");
    flags.toggle("--all-text", options_.all_text, "Make every column of a new table text");
    flags.toggle("--verbatim", options_.verbatim, "Keep blanks around text, and every row");
    flags.text("-c,--command", command_, "SQL", "Statements to run after the import");
    flags.choice("--format", format_, {"table", "csv", "json"}, "How to print their results");
    database_flags_.declare(flags);
  }

  int run() override {
    const std::string bytes = formats::InputFile(path_ == "-" ? "/dev/stdin" : path_).read_all();
    engine::Database database(database_flags_.options());
    engine::Session session(database);
    try {
      import(session, bytes);
    } catch (Error& error) {
      error.context = path_ + (error.context.empty() ? "" : ", ") + error.context;
      error.position = Error::kNoPosition;
      throw;
    }

    const auto printer = make_printer(format_, session.environment());
    Shell shell(session, *printer, {});
    shell.run_text(command_);
    return shell.failed() ? 1 : 0;
  }

 private:
  formats::ImportOptions import_options() const {
    using formats::Reading;
    formats::ImportOptions options = options_;
    if (delimiter_ == "tab" || delimiter_ == "\\t") {
      options.delimiter = '\t';
    } else if (delimiter_.size() == 1 && delimiter_.find_first_of("\"\r\n") == std::string::npos) {
      options.delimiter = delimiter_[0];
    } else if (!delimiter_.empty()) {
      throw Error(sqlstate::kInvalidParameterValue,
                  "--delimiter takes one ASCII character, or tab");
    }
    if (header_ != "auto") options.has_header = header_ == "yes";
    if (skip_lines_ > 0) options.skip_lines = skip_lines_;
    if (decimal_mark_ != "auto")
      options.decimal_mark =
          decimal_mark_ == "point" ? Reading::DecimalPoint : Reading::DecimalComma;
    if (date_order_ != "auto")
      options.date_order = date_order_ == "dmy" ? Reading::DayFirst : Reading::MonthFirst;
    return options;
  }

  /// As SQL.
  std::string table_name() const {
    if (!table_.empty()) {
      const catalog::QualifiedName name = catalog::parse_qualified_name(table_);
      return (name.schema.empty() ? "" : quote_identifier(name.schema) + ".") +
             quote_identifier(name.name);
    }
    const std::string file = path_.substr(path_.rfind('/') + 1);
    const std::string name = formats::column_name_of(file.substr(0, file.rfind('.')));
    if (name.empty()) throw Error(sqlstate::kInvalidName, "name the table with --table");
    return quote_identifier(name);
  }

  static std::vector<NamedType> existing_columns(engine::Session& session,
                                                 const std::string& table) {
    try {
      return engine::Session::signature(*session.prepare("SELECT * FROM " + table)).columns;
    } catch (const Error& error) {
      if (error.state != sqlstate::kUndefinedTable) throw;
      return {};
    }
  }

  void import(engine::Session& session, std::string_view bytes) const {
    const std::string table = table_name();
    const std::vector<NamedType> existing = existing_columns(session, table);
    formats::CsvImport import(bytes, import_options(), existing);
    for (const std::string& finding : import.findings())
      write_to_stderr(fmt::format("detected: {}\n", finding));

    std::string names;
    std::string definitions;
    for (const NamedType& column : import.columns()) {
      const std::string item = (names.empty() ? "" : ", ") + quote_identifier(column.name);
      names += item;
      definitions += fmt::format("{} {}", item, to_string(column.type));
    }
    session.query("BEGIN");
    if (existing.empty()) session.query(fmt::format("CREATE TABLE {} ({})", table, definitions));
    int64_t rows = 0;
    try {
      ImportFeeder feeder(import);
      session.execute(fmt::format("COPY {} ({}) FROM STDIN", table, names), feeder);
      rows = feeder.rows;
    } catch (Error& error) {
      point_at_source(error, import);
      throw;
    }
    session.query("COMMIT");

    if (existing.empty()) write_to_stderr(fmt::format("created {} ({})\n", table, definitions));
    write_to_stderr(fmt::format("imported {} row{} into {}\n", rows, rows == 1 ? "" : "s", table));
  }

  std::string path_;
  std::string table_;
  std::string delimiter_;
  std::string header_ = "auto";
  unsigned skip_lines_ = 0;
  std::string decimal_mark_ = "auto";
  std::string date_order_ = "auto";
  formats::ImportOptions options_;
  std::string command_;
  std::string format_ = "table";
  DatabaseFlags database_flags_;
};

const Registration kImport("import", "Load a CSV file into a new or an existing table",
                           make_command<ImportCommand>);

}  // namespace
}  // namespace tine::cli
