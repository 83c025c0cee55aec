#pragma once

#include <string>

#include "bench/common/json.hpp"
#include "bench/driver/frontier.hpp"
#include "bench/driver/run_result.hpp"

namespace tine::bench::driver {

/// "4 warehouses, 10.0 s, ..."
std::string describe_run(const RunResult& result);
/// "1 warehouse", "4 warehouses"
std::string counted(uint64_t count, std::string_view noun);

std::string text_report(const RunResult& result);
/// The figures of a run as a whole.
JsonObject summary_json(const RunResult& result);
/// With those of each transaction and query, and the time series.
JsonObject json_report(const RunResult& result);
/// One page that needs no other file. The run must have mapped its vectors.
std::string html_report(const RunResult& result, const Frontier* frontier);

}  // namespace tine::bench::driver
