#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/file_descriptor.hpp"
#include "formats/reader.hpp"

namespace tine::formats {

class InputFile {
 public:
  explicit InputFile(std::string path);

  /// The next piece, as from a ByteSource.
  std::string_view read();
  /// Nothing unless it is a regular file. The result keeps the file open.
  std::optional<StoredBytes> stored_bytes() const;

 private:
  std::string path_;
  FileDescriptor file_;
  std::string buffer_;
};

/// Opens a file to be read more than once. What comes from a pipe is first copied to a nameless
/// file in the temporary folder.
StoredBytes open_stored(const std::string& path);

class OutputFile {
 public:
  /// Creates the file or empties it.
  explicit OutputFile(std::string path);

  void write(std::string_view bytes);
  /// Without it, the last bytes and any error are lost.
  void close();

 private:
  std::string path_;
  FileDescriptor file_;
  std::string buffer_;
};

}  // namespace tine::formats
