#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "formats/import/file_import.hpp"
#include "formats/import/json/json_records.hpp"
#include "formats/import/text_columns.hpp"
#include "formats/saved/saved_text.hpp"

namespace tine::formats {

/// JSON objects as rows, with a column for each key that any of them has.
class JsonImport final : public FileImport {
 public:
  JsonImport(SavedText text, const ImportOptions& options, std::span<const NamedType> existing);

 private:
  class MemberRows;

  /// What the values of one key are.
  struct Values {
    bool has(JsonKind kind) const { return (kinds >> static_cast<int>(kind) & 1) != 0; }

    unsigned kinds = 0;  ///< A bit for each JsonKind but Null.
    uint64_t latest_record = 0;
    ColumnProfile numbers;
  };

  std::unique_ptr<Rows> open_rows() const override;
  void survey_keys();
  void add_member(const JsonMember& member, uint64_t record, uint64_t line);
  size_t column_of(std::string_view key) const;
  void profile_strings();
  Type type_of(size_t column);

  SavedText text_;
  const ImportOptions& options_;
  std::vector<std::string> keys_;
  std::map<std::string, size_t, std::less<>> columns_by_key_;
  std::vector<Values> values_;
  std::vector<TextColumn> strings_;
};

}  // namespace tine::formats
