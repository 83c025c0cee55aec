#pragma once

#include <string>
#include <string_view>

#include "base/file_descriptor.hpp"

namespace tine::formats {

class InputFile {
 public:
  explicit InputFile(std::string path);

  /// The next piece, as from a ByteSource.
  std::string_view read();
  /// All that is left.
  std::string read_all();

 private:
  std::string path_;
  FileDescriptor file_;
  std::string buffer_;
};

class OutputFile {
 public:
  /// Creates the file or empties it.
  explicit OutputFile(std::string path);

  void write(std::string_view bytes);
  /// Without it, the last bytes and any error are lost.
  void close();

 private:
  void write_through(std::string_view bytes);

  std::string path_;
  FileDescriptor file_;
  std::string buffer_;
};

}  // namespace tine::formats
