#include "bench/common/files.hpp"

#include <fcntl.h>

#include <cerrno>
#include <cstdlib>
#include <utility>

#include "base/error.hpp"

namespace tine::bench {

OutputFile::OutputFile(std::string path)
    : path_(std::move(path)),
      file_(open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
  if (!file_) throw system_error(fmt::format("create file \"{}\"", path_));
}

void OutputFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(file_.get(), bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) throw system_error(fmt::format("write file \"{}\"", path_));
    bytes.remove_prefix(written);
  }
}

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
