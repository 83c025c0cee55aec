#pragma once

#include <string_view>
#include <vector>

#include "bench/driver/workload.hpp"

namespace tine::bench::driver {

/// Those that a list like "q01,6,10-12" names, in its order and each once. A number stands for the
/// query at that place, from 1.
std::vector<SqlFile> choose_queries(const std::vector<SqlFile>& queries, std::string_view list);

}  // namespace tine::bench::driver
