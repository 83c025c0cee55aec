#pragma once

#include <string>

#include "bench/ch/scale.hpp"
#include "bench/common/progress.hpp"
#include "engine/database.hpp"

namespace tine::bench::ch {

/// Creates and fills the tables, and creates the procedures.
void load(engine::Database& database, Scale scale, Progress& progress,
          std::string_view layout = "auto");

/// Writes TABLE.csv for each table, without a header, and the benchmark's SQL files.
void export_files(const std::string& directory, Scale scale, Progress& progress);

}  // namespace tine::bench::ch
