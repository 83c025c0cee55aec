#pragma once

#include <memory>
#include <span>
#include <vector>

#include "formats/columnar/columnar_reader.hpp"
#include "formats/import/column_names.hpp"
#include "formats/import/file_import.hpp"

namespace tine::formats {

/// Arrow and Parquet, which say what their columns are.
class ColumnarImport final : public FileImport {
 public:
  ColumnarImport(SavedFile file, Format format, const ImportOptions& options,
                 std::span<const NamedType> existing);

 private:
  class DecodedRows;

  std::unique_ptr<Rows> open_rows() const override;
  std::unique_ptr<ColumnarReader> open_reader() const;
  Type type_to_decode(const arrow_plugin::Field& field, int position,
                      const Destination& destination);
  bool holds_text(int position) const;

  SavedFile file_;
  Format format_;
  std::vector<int> positions_;
  std::vector<NamedType> decoded_;  ///< The columns with the types that they have in the file.
};

}  // namespace tine::formats
