#include "bench/common/files.hpp"

#include <fcntl.h>

#include <cstdlib>

#include "base/file_descriptor.hpp"

namespace tine::bench {

std::string read_system_file(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string text;
  char buffer[4096];
  for (ssize_t size = 0; file && (size = read(file.get(), buffer, sizeof buffer)) > 0;)
    text.append(buffer, size);
  if (text.ends_with('\n')) text.pop_back();
  return text;
}

double field_of(std::string_view text, std::string_view name) {
  const size_t position = text.find(name);
  if (position == std::string_view::npos) return 0;
  return std::strtod(std::string(text.substr(position + name.size(), 40)).c_str(), nullptr);
}

}  // namespace tine::bench
