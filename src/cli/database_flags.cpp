#include "cli/database_flags.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/error.hpp"
#include "base/pace.hpp"
#include "base/report.hpp"
#include "memory/accounting.hpp"
#include "memory/calibration.hpp"
#include "observer/access_observer.hpp"

namespace tine::cli {

namespace {

/// "512MB" or "2G"; the units are powers of 1,024.
size_t parse_size(const std::string& text) {
  constexpr std::string_view kUnits = "kmgt";
  double number = 0;
  const char* const end = text.data() + text.size();
  std::string unit(std::from_chars(text.data(), end, number).ptr, end);
  for (char& c : unit) c = static_cast<char>(c | 0x20);
  const size_t power = unit.empty() ? std::string_view::npos : kUnits.find(unit[0]);
  const double bytes = std::ldexp(number, 10 * static_cast<int>(power + 1));
  const bool known = power != std::string_view::npos &&
                     (unit.size() == 1 || unit.substr(1) == "b" || unit.substr(1) == "ib");
  if (!known || !(bytes >= 1 && bytes < 1e18))
    throw Error(sqlstate::kInvalidParameterValue, "\"{}\" is not a size such as 512MB or 8GB",
                text);
  return static_cast<size_t>(bytes);
}

}  // namespace

void DatabaseFlags::declare_memory_limit(Flags& flags) {
  flags.each(
      "--memory-limit", [this](const std::string& text) { memory_limit = parse_size(text); },
      "SIZE", "Fail statements past this, such as 8GB; else it suits the machine");
}

void DatabaseFlags::apply_memory_limit() const {
  set_memory_limit(memory_limit > 0 ? memory_limit : default_memory_limit());
}

void DatabaseFlags::declare(Flags& flags) {
  flags.text("--data", data_directory, "DIR", "Keep the database here; else it is in memory only");
  declare_memory_limit(flags);
  flags.each(
      "--checkpoint-log-size",
      [this](const std::string& text) { checkpoint_log_bytes = parse_size(text); }, "SIZE",
      "Take a checkpoint after this much log [1GB, or the memory limit if less]");
  flags.number("--snapshot-interval", snapshot_interval_ms, 0, 86'400'000,
               "Milliseconds between periodic snapshots; 0 for on demand only");
  flags.number("--olap-workers", query_workers, 0, 1024, "Threads per query; 0 for one per core");
  flags.choice("--observer", observer, observer::observer_names(),
               "What tells hot data from cold; with off nothing freezes unasked");
  flags.toggle("--copy-on-write", copy_on_write,
               "Leave all written data to copy-on-write at a fork");
  flags.toggle("--perf-map", perf_map, "Name generated code in /tmp/perf-PID.map, for perf");
  flags.number("--background-speed", background_speed, 1, 1000,
               "For tests: run background work this many times as often");
}

engine::DatabaseOptions DatabaseFlags::options() const {
  if (const std::string warning = huge_page_warning(); !warning.empty()) report("{}", warning);
  apply_memory_limit();
  set_background_speed(background_speed);
  engine::DatabaseOptions options;
  options.data_directory = data_directory;
  options.checkpoint_log_bytes = checkpoint_log_bytes > 0
                                     ? checkpoint_log_bytes
                                     : std::min(options.checkpoint_log_bytes, tine::memory_limit());
  options.progress = [](std::string_view step) { report("{}", step); };
  options.perf_map = perf_map;
  options.observer = observer;
  options.copy_on_write = copy_on_write;
  options.snapshot_interval = std::chrono::milliseconds(snapshot_interval_ms);
  options.query_workers = query_workers;
  return options;
}

}  // namespace tine::cli
