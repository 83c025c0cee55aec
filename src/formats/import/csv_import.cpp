#include "formats/import/csv_import.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "base/error.hpp"
#include "formats/reader.hpp"
#include "types/ascii.hpp"

namespace tine::formats {
namespace {

constexpr size_t kImportPieceSize = 256 << 10;
constexpr Environment kPlainEnvironment;

/// By Reading.
constexpr std::string_view kReadingNames[] = {
    "decimal points", "decimal commas", "dates with the day first", "dates with the month first"};

std::string_view name_of(Reading reading) { return kReadingNames[static_cast<int>(reading)]; }
bool is_numeric(Reading reading) { return reading <= Reading::DecimalComma; }

Error cell_error(SqlState state, std::string_view problem, std::string_view column,
                 const Example& cell) {
  return Error(state, "{}", problem)
      .with_context(
          fmt::format("line {}, column {}: {}", cell.line, column, quote_for_error(cell.text)));
}

/// A header finds the column of its own spelling first, then one that differs in case or blanks.
const NamedType* find_existing(std::span<const NamedType> existing, std::string_view header) {
  const auto squeezed = [](std::string_view name) {
    std::string letters = column_name_of(name);
    std::erase(letters, '_');
    return letters;
  };
  auto found = std::ranges::find(existing, header, &NamedType::name);
  if (found == existing.end()) {
    found = std::ranges::find(existing, squeezed(header),
                              [&](const NamedType& column) { return squeezed(column.name); });
  }
  return found == existing.end() ? nullptr : &*found;
}

/// Totals leave some columns empty, which a last row that is merely named "Total" need not.
bool is_final_total(const CellReader& reader) {
  constexpr std::string_view kLabels[] = {"total", "totals", "grand total", "sum"};
  const auto labels_row = [&](std::string_view label) {
    return ascii::equal_ignoring_case(reader.cells()[0].text, label);
  };
  if (std::ranges::none_of(kLabels, labels_row) ||
      std::ranges::none_of(reader.cells(), &Cell::is_empty))
    return false;
  for (CellReader rest = reader.remainder(); rest.next();) {
    if (!std::ranges::all_of(rest.cells(), &Cell::is_empty)) return false;
  }
  return true;
}

}  // namespace

CsvImport::CsvImport(std::string_view bytes, ImportOptions options,
                     std::span<const NamedType> existing)
    : options_(std::move(options)),
      decoded_(bytes, options_.encoding),
      layout_(detect_layout(decoded_.text(), options_, existing)) {
  note("encoding " + decoded_.encoding());
  note(layout_.delimiter == '\t' ? "delimiter tab"
                                 : fmt::format("delimiter \"{}\"", layout_.delimiter));
  note(fmt::format("{} line {}", layout_.header.empty() ? "no header; data from" : "header on",
                   layout_.first_line));
  name_sources(existing);
  profile();
  choose_columns(!existing.empty());

  spellings_.resize(columns_.size());
  const std::vector<NamedType> as_text(columns_.size(), {"", TypeId::Text});
  writer_ = make_writer({}, as_text, kPlainEnvironment,
                        [this](std::string_view line) { output_ += line; });
}

void CsvImport::note(std::string finding) {
  if (std::ranges::count(findings_, finding) == 0) findings_.push_back(std::move(finding));
}

void CsvImport::name_sources(std::span<const NamedType> existing) {
  std::set<std::string> taken;
  for (size_t i = 0; i < layout_.width; ++i) {
    const bool has_header = !layout_.header.empty();
    std::string base = has_header ? column_name_of(layout_.header[i]) : "";
    if (base.empty()) base = fmt::format("column{}", i + 1);
    std::string name = base;
    for (int copy = 2; !taken.insert(name).second; ++copy) name = fmt::format("{}_{}", base, copy);

    const NamedType* column = i < existing.size() ? &existing[i] : nullptr;
    if (has_header)
      column = find_existing(existing,
                             name == column_name_of(layout_.header[i]) ? layout_.header[i] : name);
    std::optional<Type> target = column ? std::optional(column->type) : std::nullopt;
    if (existing.empty() && options_.all_text) target = TypeId::Text;
    sources_.push_back({column ? column->name : name, target, ColumnProfile(target)});
  }
}

bool CsvImport::is_null(const Cell& cell) const {
  if (quotes_everything_ && cell.raw.empty()) return true;
  return !cell.quoted &&
         ((options_.verbatim ? cell.raw : cell.text).empty() || cell.text == options_.null);
}

/// Empty rows, the header again where files were joined, and a row of totals at the end.
bool CsvImport::is_skipped(const CellReader& reader) const {
  if (options_.verbatim) return false;
  const auto is_blank = [&](const Cell& cell) {
    return cell.is_empty() && (!cell.quoted || layout_.width > 1);
  };
  return std::ranges::all_of(reader.cells(), is_blank) || is_final_total(reader) ||
         (layout_.width > 1 && std::ranges::equal(reader.cells(), layout_.header, {}, &Cell::text));
}

void CsvImport::profile() {
  quotes_everything_ = layout_.header_is_quoted && !options_.verbatim;
  uint64_t skipped = 0;
  uint64_t short_rows = 0;
  for (CellReader reader = layout_.data.remainder(); reader.next();) {
    if (is_skipped(reader)) {
      ++skipped;
      continue;
    }
    const std::span<const Cell> cells = reader.cells();
    short_rows += cells.size() < layout_.width &&
                  (layout_.header.empty() || !layout_.header[cells.size()].empty());
    for (size_t i = 0; i < cells.size(); ++i) {
      quotes_everything_ &= cells[i].quoted;
      if (cells[i].is_empty() || is_null(cells[i])) continue;
      if (i >= layout_.width) {
        throw cell_error(sqlstate::kBadCopyFileFormat,
                         fmt::format("the row has more than {} fields", layout_.width),
                         std::to_string(i + 1), {reader.line(), std::string(cells[i].text)})
            .with_hint(
                "Quote fields that hold the delimiter. --delimiter and --skip-lines say how the "
                "file is laid out.");
      }
      sources_[i].profile.add(cells[i].text, reader.line());
    }
  }
  if (skipped > 0) note(fmt::format("empty rows, repeated headers or totals skipped: {}", skipped));
  if (short_rows > 0) note(fmt::format("short rows filled with NULL: {}", short_rows));
}

void CsvImport::choose_columns(bool appending) {
  for (size_t i = 0; i < sources_.size(); ++i) {
    Source& source = sources_[i];
    // Spreadsheets save the empty columns around a table too.
    const bool is_unnamed =
        layout_.header.empty() ? i + 1 == sources_.size() : layout_.header[i].empty();
    if (is_unnamed && !source.profile.has_cells() && !(appending && source.target)) continue;
    if (appending && !source.target) {
      throw Error(sqlstate::kUndefinedColumn,
                  "the table has no column for \"{}\", field {} of the file", source.name, i + 1)
          .with_hint("If the file has no header, say so with --header no.");
    }
    source.reading = settle(source);
    positions_.push_back(i);
    columns_.push_back(
        {source.name, source.target.value_or(source.profile.type_for(source.reading))});
    if (columns_.back().type == TypeId::Text) source.reading = Reading::Text;
    if (const std::optional<Example> misfit = source.profile.misfit()) {
      note(fmt::format("{} is text because of {} on line {}", source.name,
                       quote_for_error(misfit->text), misfit->line));
    }
  }
}

/// Which of `reading` and its rival the other columns agree on.
std::optional<Reading> CsvImport::reading_of_file(Reading reading) const {
  const auto is_witnessed = [this](Reading candidate) {
    return std::ranges::any_of(sources_, [candidate](const Source& source) {
      return source.profile.reading() != Reading::Text && source.profile.witness(candidate);
    });
  };
  if (is_witnessed(reading) == is_witnessed(rival_of(reading))) return {};
  return is_witnessed(reading) ? reading : rival_of(reading);
}

/// Decides between rivals: by the user's word, the column's cells, the file's, or its delimiter.
Reading CsvImport::settle(const Source& source) {
  const ColumnProfile& profile = source.profile;
  const Reading either = profile.reading();
  if (!has_rival(either)) return either;

  std::optional<Reading> choice = is_numeric(either) ? options_.decimal_mark : options_.date_order;
  for (const Reading reading : {either, rival_of(either)}) {
    const std::optional<Example>& witness = profile.witness(reading);
    // A rival that has been ruled out leaves every later cell as a witness.
    if (!witness || (!source.target && reading != either)) continue;
    if (choice.value_or(reading) != reading) {
      throw cell_error(sqlstate::kInvalidTextRepresentation,
                       fmt::format("the value does not fit a column of {}", name_of(*choice)),
                       source.name, *witness);
    }
    choice = reading;
  }
  const std::optional<Example>& ambiguous = profile.ambiguous();
  if (!choice && !ambiguous) return either;
  if (!choice) choice = reading_of_file(either);
  if (!choice && is_numeric(either) &&
      (layout_.delimiter == ',' ||
       (layout_.delimiter != ';' && ambiguous->text.find(',') == std::string::npos))) {
    choice = Reading::DecimalPoint;
  }
  if (!choice) {
    throw cell_error(sqlstate::kInvalidTextRepresentation,
                     is_numeric(either)
                         ? "ambiguous number: the mark may separate thousands or decimals"
                         : "ambiguous date: either the day or the month may come first",
                     source.name, *ambiguous)
        .with_hint(is_numeric(either)
                       ? "Say which with --decimal-mark point or --decimal-mark comma."
                       : "Say which with --date-order dmy or --date-order mdy.");
  }
  if (*choice != Reading::DecimalPoint) note(std::string(name_of(*choice)));
  return *choice;
}

Datum CsvImport::convert(size_t column, const Cell& cell) {
  if (is_null(cell)) return Datum::null();
  const Type type = columns_[column].type;
  if (type.is_text())
    return Datum::of_string(options_.verbatim || cell.quoted ? cell.raw : cell.text);
  if (cell.is_empty() || (marks_missing_value(cell.text) && type.id != TypeId::Json))
    return Datum::null();

  // What has no other spelling is left for COPY to read or refuse.
  ChargedString& spelling = spellings_[column];
  if (!respell(sources_[positions_[column]].reading, cell.text, spelling))
    return Datum::of_string(cell.text);
  const size_t point = spelling.find('.');
  if ((type.is_integer() || type.id == TypeId::Decimal) && point != spelling.npos &&
      spelling.find('e') == spelling.npos) {
    if (spelling.find_last_not_of('0') > point + type.scale) {
      throw cell_error(sqlstate::kNumericValueOutOfRange,
                       fmt::format("the value has more decimals than {} keeps", to_string(type)),
                       columns_[column].name, {layout_.data.line(), std::string(cell.text)});
    }
    if (type.scale == 0) spelling.resize(point);
  }
  return Datum::of_string(spelling);
}

std::string_view CsvImport::read() {
  output_.clear();
  std::vector<Datum> row(columns_.size());
  CellReader& reader = layout_.data;
  while (output_.size() < kImportPieceSize && reader.next()) {
    if (is_skipped(reader)) continue;
    for (size_t i = 0; i < row.size(); ++i) {
      row[i] = positions_[i] < reader.cells().size() ? convert(i, reader.cells()[positions_[i]])
                                                     : Datum::null();
    }
    writer_->add_row(row);
    source_lines_.push_back(static_cast<uint32_t>(reader.line()));
  }
  return output_;
}

double CsvImport::progress() const {
  return 1 - static_cast<double>(layout_.data.bytes_left()) /
                 static_cast<double>(decoded_.text().size());
}

uint64_t CsvImport::source_line(uint64_t copy_line) const {
  return copy_line - 1 < source_lines_.size() ? source_lines_[copy_line - 1] : copy_line;
}

}  // namespace tine::formats
