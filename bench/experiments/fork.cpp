#include <fmt/core.h>

#include <utility>

#include "bench/experiments/experiment.hpp"
#include "bench/experiments/page_costs.hpp"

namespace tine::bench {

void run_fork(Laboratory& laboratory) {
  constexpr std::pair<PageKind, std::string_view> kKinds[] = {
      {PageKind::Small, "4 KiB pages"},
      {PageKind::Huge, "huge pages"},
      {PageKind::HugeNotInherited, "huge pages, not inherited"}};
  const size_t mebibytes = 2 * laboratory.scaled(256);
  for (const auto& [kind, name] : kKinds) {
    laboratory.progress.show(fmt::format("Measuring {}", name));
    const PageCosts costs = measure_page_costs(kind, mebibytes << 20);
    const auto add = [&, name = name](std::string_view what, double value, std::string_view unit) {
      laboratory.results.push_back(
          {fmt::format("{} MiB on {}: {}", mebibytes, name, what), value, unit});
    };
    add("fork", costs.fork_ms, "ms");
    if (kind != PageKind::HugeNotInherited) add("child's first scan", costs.child_scan_ms, "ms");
    add("first write to a page", costs.write_after_fork_us, "µs");
    if (kind == PageKind::Huge) add("really huge", 100 * costs.huge_share, "%");
  }
}

}  // namespace tine::bench
