#include "bench/common/embedded.hpp"

#include "base/error.hpp"

namespace tine::bench {
namespace {

constexpr EmbeddedFile kEmbeddedFiles[] = {
#include "embedded_files.inc"
};

}  // namespace

std::string_view EmbeddedFile::stem() const {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  return name.substr(0, name.rfind('.'));
}

std::vector<EmbeddedFile> embedded_files(std::string_view prefix) {
  std::vector<EmbeddedFile> files;
  for (const EmbeddedFile& file : kEmbeddedFiles) {
    if (file.path.starts_with(prefix)) files.push_back(file);
  }
  return files;
}

std::string_view embedded_text(std::string_view path) {
  for (const EmbeddedFile& file : kEmbeddedFiles) {
    if (file.path == path) return file.text;
  }
  throw internal_error(fmt::format("{} is not embedded", path));
}

}  // namespace tine::bench
