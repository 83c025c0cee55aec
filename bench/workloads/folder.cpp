#include "bench/workloads/folder.hpp"

#include <strings.h>

#include <algorithm>

#include "formats/file.hpp"
#include "formats/saved/script_lines.hpp"

namespace tine::bench::workloads {

driver::SqlFile read_file(const std::filesystem::path& path) {
  driver::SqlFile file{path.stem(), path};
  file.naming_errors([&] {
    const formats::SavedText text{formats::SavedFile(formats::open_stored(path))};
    formats::ScriptLines lines(text);
    for (std::string line; lines.read(line);) file.text += line;
  });
  return file;
}

std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  std::error_code failure;
  for (const auto& entry : std::filesystem::directory_iterator(folder, failure)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with('.') && !name.ends_with('~')) paths.push_back(entry.path());
  }
  if (failure && failure != std::errc::no_such_file_or_directory) {
    throw Error(sqlstate::kIoError, "could not read directory \"{}\": {}", folder.string(),
                failure.message());
  }
  std::ranges::sort(paths);
  return paths;
}

std::vector<driver::SqlFile> read_sql_files(const std::filesystem::path& folder) {
  std::vector<driver::SqlFile> files;
  for (const std::filesystem::path& path : files_in(folder)) {
    if (strcasecmp(path.extension().c_str(), ".sql") == 0) files.push_back(read_file(path));
  }
  return files;
}

}  // namespace tine::bench::workloads
