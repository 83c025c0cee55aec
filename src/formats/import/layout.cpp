#include "formats/import/layout.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "base/error.hpp"
#include "formats/import/column_profile.hpp"
#include "types/ascii.hpp"

namespace tine::formats {
namespace {

constexpr size_t kSampleRecords = 200;

size_t filled_cells(std::span<const Cell> cells) {
  return cells.size() - std::ranges::count_if(cells, &Cell::is_empty);
}

/// How the first records split at one delimiter.
struct Shape {
  Shape(std::string_view text, char delimiter) : delimiter(delimiter) {
    std::map<size_t, size_t> records_by_width;
    size_t first_width = 0;
    CellReader reader(text, delimiter);
    try {
      while (records < kSampleRecords && reader.next()) {
        if (filled_cells(reader.cells()) == 0) continue;
        if (records++ == 0) first_width = reader.cells().size();
        most_filled = std::max(most_filled, filled_cells(reader.cells()));
        ++records_by_width[reader.cells().size()];
      }
    } catch (const Error&) {
      ++records;  // Quotes that do not pair up speak against this delimiter.
    }
    for (const auto& [size, count] : records_by_width) {
      if (count >= regular) std::tie(width, regular) = std::pair(size, count);
    }
    starts_regular = first_width == width;
  }

  /// Prose has a comma here and there; a table has the same number on most lines.
  auto merit() const { return std::tuple(width > 1, regular, starts_regular); }

  char delimiter;
  size_t records = 0;
  size_t width = 1;    ///< The most common number of cells,
  size_t regular = 0;  ///< and the number of records that have it.
  size_t most_filled = 0;
  bool starts_regular = false;
};

Shape best_shape(std::string_view text) {
  // In a tie, commas are more likely to be decimal marks than tabs or semicolons are to be text.
  Shape best(text, '\t');
  for (const char delimiter : {';', ',', '|'}) {
    if (const Shape shape(text, delimiter); shape.merit() > best.merit()) best = shape;
  }
  return best.width > 1 ? best : Shape(text, ',');
}

/// One column of numbers with decimal commas also splits evenly at commas, but for its header.
bool is_single_number_column(std::string_view text) {
  CellReader reader(text, ';');
  if (!reader.next() || reader.cells()[0].text.find(',') != text.npos) return false;
  ChargedString number;
  for (size_t i = 0; i < kSampleRecords && reader.next(); ++i) {
    const Cell& cell = reader.cells()[0];
    if (reader.cells().size() > 1 ||
        (!cell.is_empty() && !respell(Reading::DecimalComma, cell.text, number)))
      return false;
  }
  return true;
}

bool names_existing_column(const Cell& cell, std::span<const NamedType> existing) {
  return !cell.is_empty() &&
         std::ranges::count(existing, column_name_of(cell.text), [](const NamedType& column) {
           return column_name_of(column.name);
         }) > 0;
}

/// A first row is data if it has typed cells, and no text above a column of numbers or dates.
bool looks_like_header(std::span<const Cell> first, CellReader rest) {
  std::vector<ColumnProfile> below(first.size());
  for (size_t record = 0; record < kSampleRecords && rest.next(); ++record) {
    for (size_t i = 0; i < std::min(first.size(), rest.cells().size()); ++i) {
      if (!rest.cells()[i].is_empty()) below[i].add(rest.cells()[i].text, rest.line());
    }
  }
  bool any_fits = false;
  for (size_t i = 0; i < first.size(); ++i) {
    if (first[i].is_empty() || below[i].reading() == Reading::Text) continue;
    below[i].add(first[i].text, 0);
    if (below[i].reading() == Reading::Text) return true;
    any_fits = true;
  }
  return !any_fits;
}

}  // namespace

CsvLayout detect_layout(std::string_view text, const ImportOptions& options,
                        std::span<const NamedType> existing) {
  std::optional<char> delimiter = options.delimiter;
  unsigned skipped = options.skip_lines.value_or(0);
  // A table pasted from Markdown.
  if (const std::string_view body = ascii::trim(text);
      text.starts_with("```") && body.size() > 6 && body.ends_with("```")) {
    text = body.substr(0, body.size() - 3);
    skipped = std::max(skipped, 1U);
  }
  // Excel's way of naming the delimiter.
  if (std::string_view rest = text;
      ascii::take_ignoring_case(rest, "sep=") && rest.find_first_of("\r\n") == 1) {
    delimiter = delimiter.value_or(rest[0]);
    skipped = std::max(skipped, 1U);
  }
  for (unsigned i = 0; i < skipped; ++i) {
    ascii::take_while(text, [](char c) { return c != '\n' && c != '\r'; });
    ascii::take(text, '\r');
    ascii::take(text, '\n');
  }
  Shape shape = delimiter ? Shape(text, *delimiter) : best_shape(text);
  if (!delimiter && shape.delimiter == ',' && shape.width == 2 && is_single_number_column(text))
    shape = Shape(text, ';');

  // A title fills few cells, even where a spreadsheet has padded it with delimiters.
  CellReader reader(text, shape.delimiter, skipped + 1);
  CellReader from_record = reader.remainder();
  while (true) {
    if (!reader.next()) throw Error(sqlstate::kBadCopyFileFormat, "the file has no rows");
    const size_t filled = filled_cells(reader.cells());
    const bool is_wide = filled * 2 > std::min(shape.most_filled, shape.width) ||
                         (filled > 0 && reader.cells()[0].is_empty() && reader.cells().size() == 2);
    const bool is_comment =
        reader.cells()[0].text.starts_with("# ") && reader.cells().size() != shape.width;
    if (options.skip_lines || options.has_header == false ? filled > 0 : is_wide && !is_comment)
      break;
    from_record = reader.remainder();
  }

  const std::span<const Cell> first = reader.cells();
  const bool has_header =
      options.has_header.has_value()
          ? *options.has_header
          : std::ranges::any_of(
                first, [&](const Cell& cell) { return names_existing_column(cell, existing); }) ||
                looks_like_header(first, reader.remainder());
  CsvLayout layout{shape.delimiter,
                   first.size(),
                   reader.line(),
                   {},
                   has_header ? reader.remainder() : from_record};
  for (size_t i = 0; has_header && i < first.size(); ++i) layout.header.emplace_back(first[i].text);
  layout.header_is_quoted = has_header && std::ranges::all_of(first, &Cell::quoted);
  return layout;
}

}  // namespace tine::formats
