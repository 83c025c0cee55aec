#pragma once

#include <string>

#include "bench/ch/driver.hpp"

namespace tine::bench::ch {

/// "4 warehouses, 10.0 s, ..."
std::string describe_run(const RunResult& result);

std::string text_report(const RunResult& result);
std::string json_report(const RunResult& result);
/// One page that needs no other file, with a map of the database's vectors as they are now.
std::string html_report(const RunResult& result, engine::Database& database);

}  // namespace tine::bench::ch
