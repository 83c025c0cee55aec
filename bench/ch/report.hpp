#pragma once

#include <string>

#include "bench/ch/driver.hpp"

namespace tine::bench::ch {

/// "4 warehouses, 10.0 s, ..."
std::string describe_run(const RunResult& result);

std::string text_report(const RunResult& result);
std::string json_report(const RunResult& result);
/// One page that needs no other file. The run must have mapped its vectors.
std::string html_report(const RunResult& result);

}  // namespace tine::bench::ch
