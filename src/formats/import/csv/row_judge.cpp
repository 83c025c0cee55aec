#include "formats/import/csv/row_judge.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>

#include "formats/import/column_names.hpp"
#include "types/ascii.hpp"

namespace tine::formats {
namespace {

bool is_year(std::string_view text) {
  return text.size() == 4 && ascii::is_digits(text) && text >= "1800" && text <= "2100";
}

/// As the years of a report do: one by one or by fives and tens, or at least in order.
bool step_like_years(std::span<const int> years) {
  if (years.size() < 2) return false;
  const int step = std::abs(years[1] - years[0]);
  const bool is_ordered =
      std::ranges::is_sorted(years) || std::ranges::is_sorted(years, std::greater());
  return step == 1 || step == 5 || step == 10 || (step > 0 && years.size() > 2 && is_ordered);
}

/// 0, 1, 2 or 10, 20, 30: columns that are numbered, or points of a scale.
bool count_up(std::span<const int> numbers) {
  if (numbers.size() < 3 || numbers[1] <= numbers[0]) return false;
  const auto leaves_step = [step = numbers[1] - numbers[0]](int a, int b) { return b != a + step; };
  return std::ranges::adjacent_find(numbers, leaves_step) == numbers.end();
}

}  // namespace

RowJudge::RowJudge(std::span<const SampleRow> rows, std::span<const NamedType> existing)
    : rows_(rows), existing_(existing) {
  for (const SampleRow& row : rows) shapes_.emplace_back(row.cells.begin(), row.cells.end());
}

CellShape RowJudge::shape_of_column(size_t column, size_t first_row) const {
  std::map<CellShape, size_t> counts;
  size_t values = 0;
  for (size_t row = first_row; row < rows_.size(); ++row) {
    if (column >= shapes_[row].size() || shapes_[row][column].is_missing()) continue;
    ++values;
    if (!shapes_[row][column].is_words()) ++counts[shapes_[row][column]];
  }
  if (values == 0) return CellShape("");
  const auto most =
      std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  return most != counts.end() && most->second * 2 >= values ? most->first : CellShape();
}

RowEvidence RowJudge::evidence_of(size_t row) const {
  RowEvidence evidence;
  for (size_t column = 0; column < shapes_[row].size(); ++column) weigh_cell(row, column, evidence);
  return evidence;
}

void RowJudge::weigh_cell(size_t row, size_t column, RowEvidence& evidence) const {
  const std::string& text = rows_[row].cells[column];
  const CellShape& shape = shapes_[row][column];
  const CellShape expected = shape_of_column(column, row + 1);
  const std::span<const SampleRow> below = rows_.subspan(row + 1);
  const bool is_value = shape.is_number() || shape.is_date();
  if (shape.is_missing()) {
    // pandas leaves the header of its index empty.
    evidence.holes += expected.is_strict() && (column > 0 || !text.empty());
  } else if ((shape == expected && !shape.is_words()) || (is_value && expected.is_missing())) {
    ++evidence.fits;
    if (text.size() <= 4 && ascii::is_digits(text)) evidence.integers.push_back(std::stoi(text));
    const size_t years_below = std::ranges::count_if(
        below, [column](const SampleRow& other) { return is_year(other.cell(column)); });
    evidence.lone_years += is_year(text) && years_below * 2 < std::max<size_t>(below.size(), 1);
  } else if (expected.is_strict()) {
    ++evidence.labels;
    evidence.near_misses +=
        !is_value && !shape.is_words() && !ascii::is_alpha(text[0]) && text.find(' ') == text.npos;
  } else if (is_value) {
    evidence.strays += !is_year(text);
  } else {
    evidence.echoes += std::ranges::any_of(below, [&](const SampleRow& other) {
      return other.cell(column) == text && other.cells != rows_[row].cells;
    });
  }
}

RowKind RowJudge::kind_of(size_t row) const {
  if (names_existing_columns(row)) return RowKind::Header;
  const RowEvidence evidence = evidence_of(row);
  return evidence.fits == 0 ? kind_without_fits(evidence) : kind_with_fits(row, evidence);
}

bool RowJudge::names_existing_columns(size_t row) const {
  if (existing_.empty()) return false;
  const std::vector<Destination> destinations = destinations_of(rows_[row].cells, existing_);
  size_t named = 0;
  for (size_t i = 0; i < destinations.size(); ++i)
    named += destinations[i].type && !rows_[row].cells[i].empty();
  return named * 2 > rows_[row].filled();
}

RowKind RowJudge::kind_without_fits(const RowEvidence& evidence) {
  if (evidence.labels > 0)
    return evidence.labels == 1 && evidence.near_misses == 1 ? RowKind::Doubtful : RowKind::Header;
  return evidence.holes + evidence.strays + evidence.echoes > 0 ? RowKind::Doubtful
                                                                : RowKind::Words;
}

RowKind RowJudge::kind_with_fits(size_t row, const RowEvidence& evidence) const {
  const std::span<const int> integers = evidence.integers;
  const bool has_only_integers = integers.size() == evidence.fits;
  const bool has_only_years = has_only_integers && std::ranges::all_of(integers, [](int n) {
                                return is_year(std::to_string(n));
                              });
  const bool is_series =
      has_only_years ? step_like_years(integers) : has_only_integers && count_up(integers);
  if (evidence.labels > evidence.fits ||
      (evidence.labels > 0 && (is_series || evidence.lone_years == evidence.fits)))
    return RowKind::Header;
  if (has_only_years && is_series && evidence.lone_years > 0) return RowKind::Header;
  // A plain 1, 2, 3 is more often a row of data.
  const bool may_be_names = has_only_years
                                ? is_series || evidence.lone_years > 0
                                : is_series && (integers[0] == 0 || !shapes_[row][0].is_number());
  return evidence.labels > 0 || may_be_names ? RowKind::Doubtful : RowKind::Data;
}

}  // namespace tine::formats
