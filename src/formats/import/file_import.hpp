#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/import/findings.hpp"
#include "formats/import/import_options.hpp"
#include "formats/saved/saved_file.hpp"
#include "formats/writer.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// Turns a file into COPY's text format. It has seen all of the file before it converts any, so a
/// late row cannot contradict what it has decided.
class FileImport {
 public:
  FileImport() = default;
  FileImport(const FileImport&) = delete;
  FileImport& operator=(const FileImport&) = delete;
  virtual ~FileImport() = default;

  /// In the order of the converted fields. The type of a column with no values is Unknown.
  const std::vector<NamedType>& columns() const { return columns_; }
  const std::vector<std::string>& findings() const { return findings_.all(); }

  /// Begins the conversion for a table that has all of columns(), perhaps with other types.
  void start(std::span<const NamedType> table);
  /// The next piece of COPY data, as from a ByteSource.
  std::string_view read();
  /// The line of the file that a line of the COPY data came from. It ends the conversion.
  uint64_t source_line(uint64_t copy_line);

 protected:
  /// A pass over the rows of the file.
  class Rows {
   public:
    virtual ~Rows() = default;
    virtual bool next() = 0;
    virtual uint64_t line() const = 0;
    /// A value of the row in the text form of `type`, perhaps in `buffer`; nothing for NULL.
    virtual std::optional<std::string_view> spell(size_t column, Type type,
                                                  ChargedString& buffer) const = 0;
  };

  std::vector<NamedType> columns_;
  Findings findings_;

 private:
  virtual std::unique_ptr<Rows> open_rows() const = 0;
  Datum convert(size_t column);

  std::vector<Type> types_;
  std::unique_ptr<Rows> rows_;
  std::vector<ChargedString> buffers_;
  ChargedString output_;
  std::unique_ptr<Writer> writer_;
};

/// Recognises the file's format, by its content before its `name`, and surveys it. `existing` are
/// the columns of the table to append to, or none for a new one. `options` must outlive the result.
/// Throws if the file is malformed or ambiguous.
std::unique_ptr<FileImport> open_import(const SavedFile& file, std::string_view name,
                                        const ImportOptions& options [[clang::lifetimebound]],
                                        std::span<const NamedType> existing);

/// Adds the columns of one more file to those of a new table, and widens the types to hold both.
void merge_columns(std::vector<NamedType>& table, std::span<const NamedType> columns);

}  // namespace tine::formats
