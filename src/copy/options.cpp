#include "copy/options.hpp"

#include <algorithm>
#include <map>
#include <string>

#include "base/error.hpp"
#include "formats/encoding.hpp"
#include "types/ascii.hpp"
#include "types/type_info.hpp"

namespace tine::copy {
namespace {

using formats::Format;

/// Where an option may be used.
struct OptionRule {
  enum class Scope : uint8_t { Any, Delimited, ColumnarTo, Csv, CsvFrom, CsvTo };

  std::string_view name;
  Scope scope;
};

constexpr OptionRule kOptionRules[] = {
    {"format", OptionRule::Scope::Any},
    {"freeze", OptionRule::Scope::Any},  // Bulk loads freeze their chunks anyway.
    {"encoding", OptionRule::Scope::Any},
    {"header", OptionRule::Scope::Any},
    {"delimiter", OptionRule::Scope::Delimited},
    {"null", OptionRule::Scope::Delimited},
    {"numeric_as", OptionRule::Scope::ColumnarTo},
    {"quote", OptionRule::Scope::Csv},
    {"escape", OptionRule::Scope::Csv},
    {"force_not_null", OptionRule::Scope::CsvFrom},
    {"force_null", OptionRule::Scope::CsvFrom},
    {"force_quote", OptionRule::Scope::CsvTo},
    {"escape_formulas", OptionRule::Scope::CsvTo},
};

constexpr std::string_view kFormatNames[] = {"text", "csv", "binary", "arrow", "parquet"};

Error refused_option(std::string_view problem) {
  return {sqlstate::kFeatureNotSupported, "{}", problem};
}

Error invalid_option(std::string_view problem) {
  return {sqlstate::kInvalidParameterValue, "{}", problem};
}

void check_scope(const pg::DefElem& option, Format format, bool is_from) {
  using Scope = OptionRule::Scope;
  const std::string_view name = option.defname;
  const OptionRule* rule = std::ranges::find(kOptionRules, name, &OptionRule::name);
  if (rule == std::end(kOptionRules)) {
    throw Error(sqlstate::kSyntaxError, "option \"{}\" not recognized", name).at(option.location);
  }
  if (rule->scope == Scope::Delimited && !is_delimited(format)) {
    throw Error(sqlstate::kSyntaxError, "cannot specify {} in {} mode", ascii::uppered(name),
                ascii::uppered(kFormatNames[static_cast<int>(format)]));
  }
  if (rule->scope == Scope::ColumnarTo && (is_from || !is_columnar(format))) {
    throw refused_option(fmt::format("COPY {} available only for writing Arrow or Parquet", name));
  }
  if (rule->scope >= Scope::Csv && format != Format::Csv) {
    throw refused_option(fmt::format("COPY {} available only in CSV mode", name));
  }
  if (rule->scope == (is_from ? Scope::CsvTo : Scope::CsvFrom)) {
    throw refused_option(
        fmt::format("COPY {} only available using COPY {}", name, is_from ? "TO" : "FROM"));
  }
}

char read_character(const pg::DefElem& option) {
  const std::string text = pg::option_text(option);
  if (text.size() == 1) return text[0];
  throw refused_option(fmt::format("COPY {} must be a single one-byte character", option.defname));
}

formats::Header read_header(const pg::DefElem& option, bool is_from) {
  if (pg::is_set(option.arg) && ascii::lowered(pg::option_text(option)) == "match") {
    if (!is_from) throw refused_option("cannot use \"match\" with HEADER in COPY TO");
    return formats::Header::Match;
  }
  return pg::option_boolean(option) ? formats::Header::Present : formats::Header::Absent;
}

Type read_numeric_as(const pg::DefElem& option) {
  const std::optional<Type> type = parse_type_name(pg::option_text(option));
  if (type &&
      (type->id == TypeId::Text || type->id == TypeId::Double || type->id == TypeId::Decimal))
    return *type;
  throw invalid_option("COPY numeric_as must be 'text', 'double precision' or 'numeric(p,s)'")
      .at(option.location);
}

formats::Options::ColumnFlags read_column_flags(const pg::DefElem& option,
                                                std::span<const NamedType> columns) {
  const bool is_given = pg::is_set(option.arg);
  const bool all = is_given && PG_AS(*option.arg, A_STAR, a_star) != nullptr;
  if (!all && (!is_given || pg::items(*option.arg).empty())) {
    throw invalid_option(
        fmt::format("argument to option \"{}\" must be a list of column names", option.defname));
  }
  formats::Options::ColumnFlags flags(columns.size(), all);
  for (const std::string& name : pg::strings(pg::items(*option.arg))) {
    const auto column = std::ranges::find(columns, name, &NamedType::name);
    if (column == columns.end()) {
      throw Error(sqlstate::kInvalidColumnReference, "{} column \"{}\" not referenced by COPY",
                  ascii::uppered(option.defname), name);
    }
    flags[column - columns.begin()] = true;
  }
  return flags;
}

/// Refuses layouts that could not be read back.
void check_layout(const formats::Options& options) {
  const bool csv = options.format == Format::Csv;
  const char delimiter = options.delimiter;
  if (!is_delimited(options.format) && options.header != formats::Header::Absent) {
    throw refused_option("cannot specify HEADER in a binary format");
  }
  if (delimiter == '\n' || delimiter == '\r' || options.quote == '\n' || options.quote == '\r') {
    throw invalid_option("COPY delimiter and quote cannot be newline or carriage return");
  }
  if (options.null.find_first_of("\r\n") != std::string::npos) {
    throw invalid_option("COPY null representation cannot use newline or carriage return");
  }
  if (!csv && (delimiter == '\\' || delimiter == '.' || ascii::is_lower(delimiter) ||
               ascii::is_digit(delimiter))) {
    throw invalid_option(fmt::format("COPY delimiter cannot be \"{}\"", delimiter));
  }
  if (csv && delimiter == options.quote) {
    throw invalid_option("COPY delimiter and quote must be different");
  }
  if (options.null.find(delimiter) != std::string::npos) {
    throw refused_option("COPY delimiter must not appear in the NULL specification");
  }
  if (csv && options.null.find(options.quote) != std::string::npos) {
    throw refused_option("CSV quote character must not appear in the NULL specification");
  }
}

}  // namespace

Format read_format(const pg::CopyStmt& statement) {
  for (const pg::Node* node : PG_LIST(statement, options)) {
    if (std::string_view(node->def_elem->defname) != "format") continue;
    const std::string name = pg::option_text(*node->def_elem);
    const auto* found = std::ranges::find(kFormatNames, name);
    if (found != std::end(kFormatNames)) return static_cast<Format>(found - kFormatNames);
    throw invalid_option(fmt::format("COPY format \"{}\" not recognized", name))
        .at(node->def_elem->location);
  }
  return Format::Text;
}

formats::Options read_options(const pg::CopyStmt& statement, std::span<const NamedType> columns) {
  const Format format = read_format(statement);
  const bool is_from = statement.is_from != 0;
  std::map<std::string_view, const pg::DefElem*> given;
  for (const pg::Node* node : PG_LIST(statement, options)) {
    const pg::DefElem& option = *node->def_elem;
    check_scope(option, format, is_from);
    if (!given.emplace(option.defname, &option).second) {
      throw Error(sqlstate::kSyntaxError, "conflicting or redundant options").at(option.location);
    }
  }

  formats::Options options =
      format == Format::Csv ? formats::Options::csv() : formats::Options{format};
  if (const auto* option = given["freeze"]) pg::option_boolean(*option);
  if (const auto* option = given["header"]) options.header = read_header(*option, is_from);
  if (const auto* option = given["delimiter"]) options.delimiter = read_character(*option);
  if (const auto* option = given["null"]) options.null = pg::option_text(*option);
  if (const auto* option = given["quote"]) options.escape = options.quote = read_character(*option);
  if (const auto* option = given["escape"]) options.escape = read_character(*option);
  for (const auto& [name, flags] : {std::pair{"force_quote", &options.force_quote},
                                    {"force_not_null", &options.force_not_null},
                                    {"force_null", &options.force_null}}) {
    if (const auto* option = given[name]) *flags = read_column_flags(*option, columns);
  }
  if (const auto* option = given["escape_formulas"]) {
    options.escape_formulas = pg::option_boolean(*option);
  }
  if (const auto* option = given["numeric_as"]) options.numeric_as = read_numeric_as(*option);
  if (const auto* option = given["encoding"]) {
    const std::string encoding = formats::find_encoding(pg::option_text(*option));
    if (encoding != formats::kUtf8) options.encoding = encoding;
  }
  check_layout(options);
  return options;
}

}  // namespace tine::copy
