#pragma once

#include <string>
#include <string_view>

#include "base/file_descriptor.hpp"

namespace tine::bench {

/// A file that is created, or emptied, and written in large pieces. Every failure throws.
class OutputFile {
 public:
  explicit OutputFile(std::string path);

  void write(std::string_view bytes);

 private:
  std::string path_;
  FileDescriptor file_;
};

/// A small file such as those under /proc and /sys; empty if it cannot be read.
std::string read_system_file(const std::string& path);

/// The number after `name` in text like /proc/meminfo's; 0 if there is none.
double field_of(std::string_view text, std::string_view name);

}  // namespace tine::bench
