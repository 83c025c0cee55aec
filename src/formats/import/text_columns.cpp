#include "formats/import/text_columns.hpp"

#include <algorithm>
#include <utility>

namespace tine::formats {
namespace {

/// By Reading.
constexpr std::string_view kReadingNames[] = {
    "decimal points", "decimal commas", "dates with the day first", "dates with the month first"};

std::string_view name_of(Reading reading) { return kReadingNames[static_cast<int>(reading)]; }

Error unreadable(const TextColumn& column, const Example& cell, std::string_view problem) {
  return Error(sqlstate::kInvalidTextRepresentation, "{}", problem)
      .with_context(context_of(column.destination.name, cell));
}

class Settlement {
 public:
  Settlement(std::span<TextColumn> columns, const ImportOptions& options, char delimiter,
             Findings& findings)
      : columns_(columns), options_(options), delimiter_(delimiter), findings_(findings) {}

  void run() {
    for (TextColumn& column : columns_) column.reading = unless_lookalike(column);
    for (TextColumn& column : columns_) {
      if (has_rival(column.reading)) column.reading = choose_rival(column);
    }
    for (const TextColumn& column : columns_) announce(column);
  }

 private:
  std::optional<Reading> flag_for(Reading reading) const {
    return is_numeric(reading) ? options_.decimal_mark : options_.date_order;
  }

  Reading unless_lookalike(const TextColumn& column) {
    const ColumnProfile& profile = column.profile;
    const Reading reading = profile.reading();
    if (column.destination.type || !has_rival(reading)) return reading;
    if (is_numeric(reading) && profile.grouped_digits().are_addresses()) return Reading::Text;
    const bool is_doubtful = is_numeric(reading)
                                 ? profile.grouped_digits().are_codes() || may_be_lists(profile)
                                 : profile.short_years().may_be_versions();
    if (!is_doubtful || flag_for(reading)) return reading;
    findings_.note(
        "{} is text, since {} may be a code; {}", column.destination.name,
        quote_for_error(profile.first()->text),
        is_numeric(reading) ? "--decimal-mark makes it a number" : "--date-order makes it a date");
    return Reading::Text;
  }

  /// Between commas, "1,2" is more likely a list, and surely so in a file that also has 1.5.
  bool may_be_lists(const ColumnProfile& profile) const {
    const auto has_points = [](const TextColumn& other) {
      return other.profile.reading() == Reading::DecimalPoint &&
             other.profile.witness(Reading::DecimalPoint);
    };
    return delimiter_ == ',' && profile.reading() == Reading::DecimalComma &&
           (profile.grouped_digits().are_rising_pairs() ||
            std::ranges::any_of(columns_, has_points));
  }

  Reading choose_rival(const TextColumn& column) {
    const Reading either = column.profile.reading();
    if (!is_numeric(either) && !options_.date_order &&
        column.profile.short_years().may_begin_with_year()) {
      throw unreadable(column, *column.profile.short_years().first(),
                       "ambiguous date: the year may come first or last")
          .with_hint("Say which with --date-order ymd, dmy or mdy.");
    }
    std::optional<Reading> choice = by_flag_or_cells(column);
    if (!choice && !column.profile.ambiguous()) return either;
    if (!choice) choice = by_other_columns(either);
    if (!choice) choice = by_delimiter(column);
    if (*choice != Reading::DecimalPoint &&
        !(options_.dates.year_comes_first && !is_numeric(either)))
      findings_.note("{}", name_of(*choice));
    return *choice;
  }

  std::optional<Reading> by_flag_or_cells(const TextColumn& column) const {
    const Reading either = column.profile.reading();
    std::optional<Reading> choice = flag_for(either);
    for (const Reading reading : {either, rival_of(either)}) {
      const std::optional<Example>& witness = column.profile.witness(reading);
      // A rival that has been ruled out leaves every later cell as a witness.
      if (!witness || (!column.destination.type && reading != either)) continue;
      if (choice.value_or(reading) != reading)
        throw unreadable(column, *witness,
                         fmt::format("the value does not fit a column of {}", name_of(*choice)));
      choice = reading;
    }
    return choice;
  }

  std::optional<Reading> by_other_columns(Reading reading) const {
    const auto is_witnessed = [this](Reading candidate) {
      return std::ranges::any_of(columns_, [candidate](const TextColumn& column) {
        return column.reading != Reading::Text && column.profile.witness(candidate);
      });
    };
    if (is_witnessed(reading) == is_witnessed(rival_of(reading))) return {};
    return is_witnessed(reading) ? reading : rival_of(reading);
  }

  /// Where decimals follow a comma, fields are not separated by one.
  Reading by_delimiter(const TextColumn& column) {
    const Example& cell = *column.profile.ambiguous();
    if (!is_numeric(column.reading)) {
      throw unreadable(column, cell, "ambiguous date: either the day or the month may come first")
          .with_hint("Say which with --date-order dmy or --date-order mdy.");
    }
    const bool has_comma = cell.text.find(',') != std::string::npos;
    if (delimiter_ == ';' || (has_comma && delimiter_ != ',')) {
      throw unreadable(column, cell,
                       "ambiguous number: the mark may separate thousands or decimals")
          .with_hint("Say which with --decimal-mark point or --decimal-mark comma.");
    }
    if (has_comma) {
      findings_.note("the comma in {} separates thousands; --decimal-mark comma says otherwise",
                     quote_for_error(cell.text));
    }
    return Reading::DecimalPoint;
  }

  void announce(const TextColumn& column) {
    const std::string& name = column.destination.name;
    if (const std::optional<Example> misfit = column.profile.misfit())
      findings_.note("{} is text because of {} on line {}", name, quote_for_error(misfit->text),
                     misfit->line);
    if (column.reading != Reading::Text && column.profile.has_nanoseconds())
      findings_.note("{} is rounded to microseconds; --verbatim keeps it as text", name);
    const std::optional<Example>& date = column.profile.short_years().first();
    if (!date || column.reading == Reading::Text) return;
    ChargedString buffer;
    findings_.note(
        "{} has two-digit years, read as {} to {}, so {} is {}; --earliest-year moves that range",
        name, options_.dates.earliest_year, options_.dates.earliest_year + 99,
        quote_for_error(date->text), column.spell(date->text, options_.dates, buffer));
  }

  std::span<TextColumn> columns_;
  const ImportOptions& options_;
  char delimiter_;
  Findings& findings_;
};

}  // namespace

TextColumn::TextColumn(Destination destination, const ImportOptions& options)
    : destination(std::move(destination)), profile(options, this->destination.type) {}

Type TextColumn::type() const {
  return destination.type.value_or(profile.first() ? profile.type_for(reading) : TypeId::Unknown);
}

void settle_readings(std::span<TextColumn> columns, const ImportOptions& options, char delimiter,
                     Findings& findings) {
  Settlement(columns, options, delimiter, findings).run();
}

}  // namespace tine::formats
