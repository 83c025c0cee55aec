#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/encoding.hpp"
#include "formats/import/column_profile.hpp"
#include "formats/import/import_options.hpp"
#include "formats/import/layout.hpp"
#include "formats/writer.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// Turns CSV as people save it into COPY's text format. It reads all of the file once to decide
/// what it holds, so a late row cannot contradict the decision, and once more to convert it.
class CsvImport {
 public:
  /// `existing` are the columns of the table to append to, or none for a new one. `bytes` must
  /// outlive the object. Throws if the file is malformed or ambiguous.
  CsvImport(std::string_view bytes, ImportOptions options, std::span<const NamedType> existing);

  /// In the order of the converted fields.
  const std::vector<NamedType>& columns() const { return columns_; }
  /// What was detected, for the user.
  const std::vector<std::string>& findings() const { return findings_; }

  /// The next piece of COPY data, as from a ByteSource.
  std::string_view read();
  /// From 0 to 1.
  double progress() const;
  /// The line of the file that a line of the COPY data came from.
  uint64_t source_line(uint64_t copy_line) const;

 private:
  /// A column of the file.
  struct Source {
    std::string name;
    std::optional<Type> target;
    ColumnProfile profile;
    Reading reading = Reading::Text;
  };

  void name_sources(std::span<const NamedType> existing);
  bool is_null(const Cell& cell) const;
  bool is_skipped(const CellReader& reader) const;
  void profile();
  void choose_columns(bool appending);
  Reading settle(const Source& source);
  std::optional<Reading> reading_of_file(Reading reading) const;
  Datum convert(size_t column, const Cell& cell);
  void note(std::string finding);

  const ImportOptions options_;
  const DecodedText decoded_;
  CsvLayout layout_;
  bool quotes_everything_ = false;  ///< Then "" is the only way to write NULL.
  std::vector<Source> sources_;
  std::vector<size_t> positions_;  ///< Of the sources of `columns_`.
  std::vector<NamedType> columns_;
  std::vector<std::string> findings_;

  std::vector<ChargedString> spellings_;
  std::string output_;
  std::unique_ptr<Writer> writer_;
  std::vector<uint32_t> source_lines_;
};

}  // namespace tine::formats
