#include "formats/import/csv/csv_import.hpp"

#include <algorithm>
#include <utility>

#include "types/ascii.hpp"

namespace tine::formats {
namespace {

constexpr size_t kMostFields = 1600;

bool is_labelled_total(std::span<const Cell> cells) {
  constexpr std::string_view kLabels[] = {"total", "totals", "grand total",
                                          "sum",   "summe",  "gesamt"};
  const auto first = std::ranges::find_if_not(cells, &Cell::is_empty);
  if (first == cells.end()) return false;
  const std::string_view text =
      first->text.substr(0, first->text.size() - first->text.ends_with(':'));
  return std::ranges::any_of(
      kLabels, [text](std::string_view label) { return ascii::equal_ignoring_case(text, label); });
}

}  // namespace

class CsvImport::CellRows final : public Rows {
 public:
  explicit CellRows(const CsvImport& import)
      : import_(import), records_(import.text_, import.layout_, import.options_) {}

  bool next() override { return records_.next(); }
  uint64_t line() const override { return records_.line(); }

  std::optional<std::string_view> spell(size_t column, Type type,
                                        ChargedString& buffer) const override {
    const size_t position = import_.positions_[column];
    if (position >= records_.cells().size()) return {};
    const Cell& cell = records_.cells()[position];
    if (import_.is_null(cell)) return {};
    if (type.is_text()) return cell.quoted ? cell.raw : cell.text;
    if (cell.is_empty() || (import_.is_missing(cell) && type.id != TypeId::Json)) return {};
    return import_.fields_[position].spell(cell.text, import_.options_.dates, buffer);
  }

 private:
  const CsvImport& import_;
  DataRecords records_;
};

CsvImport::CsvImport(SavedText text, const ImportOptions& options,
                     std::span<const NamedType> existing)
    : text_(std::move(text)), options_(options) {
  findings_.note("encoding {}", text_.encoding());
  layout_ = detect_layout(text_, options, existing, findings_);
  // Spreadsheets may save thousands of empty columns, which do not count.
  if (layout_.full_width > kMostFields)
    throw Error(sqlstate::kTooManyColumns,
                "the file has {} columns, and a table can have at most {}", layout_.full_width,
                kMostFields);
  name_fields(existing);
  if (options.skip_last_rows > 0) leave_out_last_rows();
  profile();
  settle_readings(fields_, options, layout_.dialect.delimiter, findings_);
  choose_columns(!existing.empty());
}

std::unique_ptr<FileImport::Rows> CsvImport::open_rows() const {
  return std::make_unique<CellRows>(*this);
}

void CsvImport::name_fields(std::span<const NamedType> existing) {
  const bool has_header = !layout_.header.empty();
  std::vector<Destination> destinations =
      has_header ? destinations_of(layout_.header, existing)
                 : destinations_of(std::vector<std::string>(layout_.width()), {});
  for (size_t i = 0; i < destinations.size(); ++i) {
    if (!has_header && i < existing.size()) destinations[i] = {existing[i].name, existing[i].type};
    if (existing.empty() && options_.all_text) destinations[i].type = TypeId::Text;
    fields_.emplace_back(std::move(destinations[i]), options_);
  }
  clutter_.resize(fields_.size());
}

void CsvImport::leave_out_last_rows() {
  std::deque<uint64_t> last_lines;
  for (CellReader reader(text_.open(), layout_.dialect); reader.next();) {
    if (!std::ranges::all_of(reader.cells(), &Cell::is_empty)) last_lines.push_back(reader.line());
    if (last_lines.size() > options_.skip_last_rows) last_lines.pop_front();
  }
  if (!last_lines.empty()) layout_.end_line = last_lines.front();
}

bool CsvImport::is_null(const Cell& cell) const {
  if (cell.quoted) return quotes_everything_ && cell.raw.empty();
  if (cell.is_null_mark && (!options_.verbatim || layout_.dialect.escape == Escape::Everywhere))
    return true;
  return cell.is_empty() || cell.text == options_.null;
}

/// Such a cell is NULL unless its column is text.
bool CsvImport::is_missing(const Cell& cell) const {
  return !options_.verbatim && (cell.is_empty() || marks_missing_value(cell.text));
}

void CsvImport::profile() {
  quotes_everything_ = layout_.header_is_quoted && !options_.verbatim;
  DataRecords records(text_, layout_, options_);
  std::optional<HeldRow> total;
  uint64_t rows = 0;
  uint64_t first_empty_line = 0;  // Of those since the latest value.
  while (records.next()) {
    if (records.is_blank() && !options_.keeps_every_row()) {
      if (first_empty_line == 0) first_empty_line = records.line();
      continue;
    }
    first_empty_line = 0;
    if (total) profile_row(total->cells, total->line);
    total.reset();
    if (rows++ == 0 || layout_.width() == 1 || options_.keeps_every_row() ||
        records.cells().size() > layout_.width() || !is_labelled_total(records.cells())) {
      records.check_width();
      profile_row(records.cells(), records.line());
      continue;
    }
    total.emplace(records.line());
    for (Cell cell : records.cells()) {
      cell.raw = total->texts.emplace_back(cell.raw);
      cell.text = total->texts.emplace_back(cell.text);
      total->cells.push_back(cell);
    }
  }
  records.report(findings_);
  if (total) judge_last_row(*total, rows - 1);
  if (first_empty_line != 0) {
    findings_.note("empty lines skipped from line {} to the end; --keep-rows makes them NULL",
                   first_empty_line);
    layout_.end_line = first_empty_line;
  }
}

void CsvImport::profile_row(std::span<const Cell> cells, uint64_t line) {
  for (size_t i = 0; i < std::min(cells.size(), fields_.size()); ++i) {
    const Cell& cell = cells[i];
    quotes_everything_ &= cell.quoted;
    has_empty_strings_ |= cell.quoted && cell.raw.empty();
    clutter_[i].has_padding |= !cell.quoted && cell.text.size() < cell.raw.size();
    if (cell.is_null_mark && is_null(cell)) findings_.note("\\N is NULL");
    if ((!cell.quoted && is_null(cell)) || (cell.is_empty() && !options_.verbatim)) continue;
    if (!is_missing(cell)) {
      fields_[i].profile.add(cell.text, line);
    } else if (!clutter_[i].missing_mark) {
      clutter_[i].missing_mark = cell.text;
    }
  }
}

/// A company may be called Total, so the row has to add up.
void CsvImport::judge_last_row(const HeldRow& row, uint64_t rows_above) {
  const bool has_gaps =
      row.cells.size() < layout_.full_width ||
      std::ranges::any_of(std::span(row.cells).first(layout_.full_width), &Cell::is_empty);
  bool adds_up = false;
  for (size_t i = 0; i < row.cells.size(); ++i)
    adds_up |= fields_[i].profile.adds_up_to(row.cells[i].text);
  if (adds_up && (has_gaps || rows_above > 1)) {
    findings_.note("totals skipped on line {}; --keep-rows keeps them", row.line);
    layout_.end_line = row.line;
  } else if (has_gaps) {
    throw unclear_line(row.line, std::ranges::find_if_not(row.cells, &Cell::is_empty)->text,
                       "looks like a row of totals, but holds the sum of no column",
                       "Say --skip-last-rows 1 to skip it, or --keep-rows to keep it.");
  } else {
    profile_row(row.cells, row.line);
  }
}

void CsvImport::choose_columns(bool appending) {
  if (quotes_everything_ && has_empty_strings_)
    findings_.note("every field is quoted, so \"\" is NULL; --verbatim keeps it");
  for (size_t i = 0; i < fields_.size(); ++i) {
    const Destination& destination = fields_[i].destination;
    const std::optional<std::string>& mark = clutter_[i].missing_mark;
    // Spreadsheets save the empty columns around a table too.
    const bool is_unnamed =
        layout_.header.empty() ? i + 1 == fields_.size() && i > 0 : layout_.header[i].empty();
    const bool is_kept = appending ? destination.type.has_value() : options_.verbatim;
    if (is_unnamed && !fields_[i].profile.first() && !mark && !is_kept) continue;
    if (appending && !destination.type)
      throw no_column_for(destination, i)
          .with_hint("If the file has no header, say so with --header no.");
    const Type type = fields_[i].type();
    if (mark && !type.is_text() && type != TypeId::Unknown && type != TypeId::Json)
      findings_.note("{} is NULL in {}; --verbatim keeps it", quote_for_error(*mark),
                     destination.name);
    if (clutter_[i].has_padding && type.is_text())
      findings_.note("blanks around text dropped; --verbatim keeps them");
    positions_.push_back(i);
    columns_.push_back({destination.name, type});
  }
}

}  // namespace tine::formats
