#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "base/report.hpp"
#include "catalog/identifier.hpp"
#include "cli/command.hpp"
#include "cli/database_flags.hpp"
#include "cli/shell/shell.hpp"
#include "cli/table_import.hpp"
#include "engine/database.hpp"
#include "engine/session.hpp"
#include "formats/import/column_names.hpp"
#include "formats/import/file_format.hpp"
#include "types/quoting.hpp"

namespace tine::cli {
namespace {

using formats::Escape;
using formats::FileFormat;
using formats::Reading;

/// A flag that is "auto" or one of some words, each of which stands for a value.
template <class Value>
class AutoChoice {
 public:
  AutoChoice(std::initializer_list<std::pair<std::string, Value>> meanings) : meanings_(meanings) {}

  void declare(Flags& flags, const char* name, const char* help) {
    std::vector<std::string> words = {word_};
    for (const auto& [word, value] : meanings_) words.push_back(word);
    flags.choice(name, word_, words, help);
  }
  const std::string& word() const { return word_; }
  std::optional<Value> value() const {
    const auto found = std::ranges::find(meanings_, word_, &std::pair<std::string, Value>::first);
    return found == meanings_.end() ? std::nullopt : std::optional(found->second);
  }

 private:
  std::vector<std::pair<std::string, Value>> meanings_;
  std::string word_ = "auto";
};

class ImportCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.texts("file", paths_, "FILE",
                "CSV, JSON, Parquet or Arrow, perhaps with gzip or zstd; - is standard input");
    flags.text("--table", table_, "NAME",
               "The table to create or append to; by default, each file's name");
    file_format_.declare(flags, "--file-format", "What the files hold");
    flags.text("--encoding", options_.encoding, "NAME", "Such as utf-8, windows-1250 or shift_jis");
    declare_layout(flags);
    declare_values(flags);
    flags.toggle("--verbatim", options_.verbatim, "Drop no row and change no cell");
    flags.text("-c,--command", command_, "SQL", "Statements to run after the import");
    flags.choice("--format", format_, {"table", "csv", "json"}, "How to print their results");
    database_flags_.declare(flags);
  }

  int run() override {
    const formats::ImportOptions options = import_options();
    engine::Database database(database_flags_.options());
    engine::Session session(database);
    import(session, options);

    const auto printer = make_printer(format_, session.environment());
    Shell shell(session, *printer, {});
    shell.run_text(command_);
    return shell.failed() ? 1 : 0;
  }

 private:
  void declare_layout(Flags& flags) {
    flags.text("--delimiter", delimiter_, "CHAR", "One character, or tab");
    escape_.declare(flags, "--escape",
                    R"(A quote is "" or \"; \n and \t are escapes too; or quotes mean nothing)");
    flags.text("--comment", options_.comment, "TEXT", "Skip the lines that begin with this");
    flags.number("--skip-lines", options_.skip_lines, 0, 1'000'000, "Lines above the table");
    header_.declare(flags, "--header", "Whether a row names the columns");
    flags.number("--header-rows", options_.header_rows, 1, 20, "How many rows do");
    flags.number("--skip-last-rows", options_.skip_last_rows, 0, 1'000'000, "Rows below the table");
    flags.toggle("--keep-rows", options_.keep_rows,
                 "Keep empty and short rows, totals and repeated headers");
  }

  void declare_values(Flags& flags) {
    decimal_mark_.declare(flags, "--decimal-mark", "As in 1.5 or 1,5");
    date_order_.declare(flags, "--date-order", "How to read 03/04/05");
    flags.number("--earliest-year", earliest_year_, 1000, 9900,
                 "Two-digit years lie in the hundred years from this one");
    flags.each(
        "--null", [this](const std::string& text) { options_.null = text; }, "TEXT",
        "A further spelling of NULL");
    flags.toggle("--all-text", options_.all_text, "Make every column of a new table text");
  }

  formats::ImportOptions import_options() const {
    formats::ImportOptions options = options_;
    if (delimiter_ == "tab" || delimiter_ == "\\t") {
      options.delimiter = '\t';
    } else if (delimiter_.size() == 1 && delimiter_.find_first_of("\"\r\n") == std::string::npos) {
      options.delimiter = delimiter_[0];
    } else if (!delimiter_.empty()) {
      throw Error(sqlstate::kInvalidParameterValue,
                  "--delimiter takes one ASCII character, or tab");
    }
    options.format = file_format_.value();
    options.escape = escape_.value();
    options.has_header = header_.value();
    if (options.has_header == false && options.header_rows)
      throw Error(sqlstate::kInvalidParameterValue, "--header-rows contradicts --header no");
    options.decimal_mark = decimal_mark_.value();
    options.date_order = date_order_.value();
    options.dates = {static_cast<int>(earliest_year_), date_order_.word() == "ymd",
                     options.date_order.has_value()};
    return options;
  }

  /// As SQL.
  std::string table_for(const std::string& path) const {
    if (!table_.empty()) {
      const catalog::QualifiedName name = catalog::parse_qualified_name(table_);
      return (name.schema.empty() ? "" : quote_identifier(name.schema) + ".") +
             quote_identifier(name.name);
    }
    const std::string name = formats::column_name_of(formats::FileName(path).stem);
    if (name.empty())
      throw Error(sqlstate::kInvalidName, "name the table with --table").with_context(path);
    return quote_identifier(name);
  }

  /// Tables are loaded in the order of their first files, so that parents can precede children.
  void import(engine::Session& session, const formats::ImportOptions& options) const {
    std::map<std::string, TableImport> by_name;
    std::vector<TableImport*> tables;
    for (const std::string& path : paths_) {
      const std::string name = table_for(path);
      const auto [entry, is_new] = by_name.try_emplace(name, session, name, options);
      if (is_new) tables.push_back(&entry->second);
      entry->second.survey(path, paths_.size() > 1 ? path + ": " : "");
    }
    std::string summary;
    session.query("BEGIN");
    for (TableImport* table : tables) summary += table->load();
    session.query("COMMIT");
    write_to_stderr(summary);
  }

  std::vector<std::string> paths_;
  std::string table_;
  std::string delimiter_;
  AutoChoice<FileFormat> file_format_{{"csv", FileFormat::Csv},
                                      {"json", FileFormat::Json},
                                      {"parquet", FileFormat::Parquet},
                                      {"arrow", FileFormat::Arrow}};
  AutoChoice<Escape> escape_{{"doubled", Escape::Doubled},
                             {"backslash", Escape::Backslash},
                             {"everywhere", Escape::Everywhere},
                             {"none", Escape::None}};
  AutoChoice<bool> header_{{"yes", true}, {"no", false}};
  AutoChoice<Reading> decimal_mark_{{"point", Reading::DecimalPoint},
                                    {"comma", Reading::DecimalComma}};
  AutoChoice<Reading> date_order_{
      {"dmy", Reading::DayFirst}, {"mdy", Reading::MonthFirst}, {"ymd", Reading::DayFirst}};
  unsigned earliest_year_ = formats::DateRules().earliest_year;
  formats::ImportOptions options_;
  std::string command_;
  std::string format_ = "table";
  DatabaseFlags database_flags_;
};

const Registration kImport("import",
                           "Load CSV, JSON, Parquet or Arrow files into new or existing tables",
                           make_command<ImportCommand>);

}  // namespace
}  // namespace tine::cli
