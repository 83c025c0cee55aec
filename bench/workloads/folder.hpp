#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "bench/driver/workload.hpp"

namespace tine::bench::workloads {

/// As UTF-8, in whatever encoding it was saved.
driver::SqlFile read_file(const std::filesystem::path& path);
/// The files of a folder in order of their names, without hidden ones and editors' backups. None if
/// there is no such folder.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder);
/// Those that end in .sql.
std::vector<driver::SqlFile> read_sql_files(const std::filesystem::path& folder);

}  // namespace tine::bench::workloads
