#include "cli/shell/printer.hpp"

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "bench/common/json.hpp"
#include "cli/diagnostics.hpp"
#include "types/text_form.hpp"

namespace tine::cli {
namespace {

class TextPrinter : public Printer {
 public:
  explicit TextPrinter(const Environment& environment) : environment_(environment) {}

  void begin_rows(std::span<const NamedType> columns) final {
    columns_.assign(columns.begin(), columns.end());
    begin();
  }

 protected:
  virtual void begin() = 0;

  std::string text_of(Row row, size_t column) const {
    if (row[column].is_null) return {};
    return to_text(columns_[column].type, row[column], environment_);
  }

  std::vector<NamedType> columns_;

 private:
  const Environment& environment_;
};

/// Aligned columns, as psql draws them. It must see all rows before it prints one.
class TablePrinter : public TextPrinter {
 public:
  using TextPrinter::TextPrinter;

  void add_row(Row row) override {
    for (size_t i = 0; i < row.size(); ++i) add_cell(i, text_of(row, i));
    ++rows_;
  }

  void end_rows() override {
    const size_t count = columns_.size();
    print_row(std::span(cells_).first(count), true);
    std::string rule;
    for (const size_t width : widths_) rule.append(rule.empty() ? "" : "+").append(width + 2, '-');
    write_output(rule + '\n');
    for (size_t first = count; first < cells_.size(); first += count)
      print_row(std::span(cells_).subspan(first, count), false);
    write_output(fmt::format("({} row{})\n\n", rows_, rows_ == 1 ? "" : "s"));
    cells_ = {};
  }

  void print_tag(const execution::Completion& completion) override {
    write_output(completion.tag() + '\n');
  }

 private:
  static std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    return line;
  }

  void begin() override {
    cells_.clear();
    widths_.assign(columns_.size(), 0);
    rows_ = 0;
    for (size_t i = 0; i < columns_.size(); ++i) add_cell(i, columns_[i].name);
  }

  void add_cell(size_t column, std::string text) {
    for (std::string_view rest = text; !rest.empty();)
      widths_[column] = std::max(widths_[column], display_width(take_line(rest)));
    cells_.push_back(std::move(text));
  }

  /// A cell of several lines makes the row taller; a plus sign marks where it goes on.
  void print_row(std::span<const std::string> cells, bool is_header) const {
    std::vector<std::string_view> rest(cells.begin(), cells.end());
    for (bool more = !rest.empty(); more;) {
      more = false;
      std::string out;
      for (size_t i = 0; i < rest.size(); ++i) {
        const std::string_view line = take_line(rest[i]);
        const size_t room = widths_[i] - display_width(line);
        const size_t left = is_header ? room / 2 : columns_[i].type.is_number() ? room : 0;
        out.append(i > 0 ? "|" : "").append(left + 1, ' ').append(line).append(room - left, ' ');
        out += rest[i].empty() ? ' ' : '+';
        more |= !rest[i].empty();
      }
      out.erase(out.find_last_not_of(' ') + 1);
      write_output(out + '\n');
    }
  }

  std::vector<std::string> cells_;
  std::vector<size_t> widths_;
  size_t rows_ = 0;
};

/// RFC 4180 with a header. NULL is an empty field, and the empty string is quoted.
class CsvPrinter : public TextPrinter {
 public:
  using TextPrinter::TextPrinter;

  void add_row(Row row) override {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      if (i > 0) line += ',';
      if (!row[i].is_null) append_field(line, text_of(row, i));
    }
    write_output(line + '\n');
  }

 private:
  static void append_field(std::string& line, std::string_view text) {
    if (!text.empty() && text.find_first_of(",\"\r\n") == std::string_view::npos) {
      line += text;
      return;
    }
    line += '"';
    for (const char character : text) line.append(character == '"' ? 2 : 1, character);
    line += '"';
  }

  void begin() override {
    std::string line;
    for (const NamedType& column : columns_) {
      if (!line.empty()) line += ',';
      append_field(line, column.name);
    }
    write_output(line + '\n');
  }
};

/// One array of objects per result.
class JsonPrinter : public TextPrinter {
 public:
  using TextPrinter::TextPrinter;

  void add_row(Row row) override {
    std::string line = any_row_ ? ",\n {" : "[{";
    for (size_t i = 0; i < row.size(); ++i) {
      if (i > 0) line += ", ";
      line += bench::json_string(columns_[i].name) + ": " + value_of(row, i);
    }
    write_output(line + '}');
    any_row_ = true;
  }
  void end_rows() override { write_output(any_row_ ? "]\n" : "[]\n"); }

 private:
  void begin() override { any_row_ = false; }

  std::string value_of(Row row, size_t column) const {
    const Type type = columns_[column].type;
    if (row[column].is_null) return "null";
    if (type.id == TypeId::Boolean) return row[column].integer ? "true" : "false";
    std::string text = text_of(row, column);
    // JSON has no number for NaN or Infinity.
    if (type.is_number() && text.back() >= '0' && text.back() <= '9') return text;
    return bench::json_string(text);
  }

  bool any_row_ = false;
};

}  // namespace

std::unique_ptr<Printer> make_printer(std::string_view format, const Environment& environment) {
  if (format == "csv") return std::make_unique<CsvPrinter>(environment);
  if (format == "json") return std::make_unique<JsonPrinter>(environment);
  return std::make_unique<TablePrinter>(environment);
}

void write_output(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size())
    throw system_error("write to standard output");
}

}  // namespace tine::cli
