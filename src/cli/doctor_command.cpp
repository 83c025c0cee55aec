#include <algorithm>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "bench/common/files.hpp"
#include "bench/experiments/page_costs.hpp"
#include "cli/command.hpp"
#include "memory/accounting.hpp"
#include "memory/mapping.hpp"
#include "memory/numa.hpp"
#include "observer/backends/page_bits.hpp"

namespace tine::cli {
namespace {

using bench::read_system_file;

/// The word in brackets, in a setting such as "always [madvise] never".
std::string chosen_option(const std::string& path) {
  const std::string text = read_system_file(path);
  const size_t open = text.find('['), close = text.find(']');
  return open < close ? text.substr(open + 1, close - open - 1) : "not available";
}

class DoctorCommand : public Command {
 public:
  void declare(Flags& /*flags*/) override {}

  int run() override {
    examine_machine();
    examine_huge_pages();
    examine_overcommit();
    examine_observers();
    examine_costs();
    fmt::print("\nAdvice\n");
    if (advice_.empty()) advice_.emplace_back("None: this machine suits Tine as it is.");
    for (const std::string& advice : advice_) fmt::print("  - {}\n", advice);
    return 0;
  }

 private:
  static void finding(std::string_view what, std::string_view state) {
    fmt::print("  {:<26}{}\n", what, state);
  }

  void examine_machine() {
    constexpr double kGibibyte = 1 << 30;
    const double memory = 1024 * bench::field_of(read_system_file("/proc/meminfo"), "MemTotal:");
    fmt::print("Machine\n");
    finding("Kernel", read_system_file("/proc/sys/kernel/osrelease"));
    finding("Cores", std::to_string(available_cores()));
    finding("Memory",
            fmt::format("{:.1f} GiB, of which Tine takes up to {:.1f}", memory / kGibibyte,
                        static_cast<double>(default_memory_limit()) / kGibibyte));
    finding("NUMA nodes", std::to_string(numa_node_count()));
    if (numa_node_count() > 1 && read_system_file("/proc/sys/kernel/numa_balancing") == "1") {
      advice_.emplace_back(
          "Tine places memory on NUMA nodes itself; balancing only adds faults:\n"
          "      sysctl kernel.numa_balancing=0");
    }
  }

  void examine_huge_pages() {
    const std::string folder = "/sys/kernel/mm/transparent_hugepage/";
    const std::string mode = chosen_option(folder + "enabled");
    const std::string memory = read_system_file("/proc/meminfo");
    fmt::print("\nMemory settings\n");
    finding("Transparent huge pages",
            fmt::format("{} (defrag: {})", mode, chosen_option(folder + "defrag")));
    finding("Reserved huge pages",
            fmt::format("{}, {} of them free", bench::field_of(memory, "HugePages_Total:"),
                        bench::field_of(memory, "HugePages_Free:")));
    finding("Frozen data", has_shared_huge_pages() ? "shared huge pages" : "private huge pages");
    if (!has_shared_huge_pages()) {
      advice_.emplace_back(
          "Frozen data beyond the reserved huge pages lengthens each snapshot's pause. It would "
          "not\n"
          "      on Linux 6.1 or later, unless transparent_hugepage/shmem_enabled is \"deny\".");
    }
    huge_pages_enabled_ = mode == "always" || mode == "madvise";
    if (!huge_pages_enabled_) {
      advice_.push_back(
          fmt::format("Without huge pages, snapshots stop transactions many times longer:\n"
                      "      echo madvise > {}enabled",
                      folder));
    }
  }

  void examine_overcommit() {
    const std::string mode = read_system_file("/proc/sys/vm/overcommit_memory");
    finding("Overcommit", mode == "0"   ? "heuristic"
                          : mode == "1" ? "always"
                          : mode == "2" ? "never"
                                        : "unknown");
    finding("Mappings per process", read_system_file("/proc/sys/vm/max_map_count"));
    if (mode == "2") {
      advice_.emplace_back(
          "Strict overcommit charges each snapshot for memory that it only shares, so forks can "
          "fail:\n"
          "      sysctl vm.overcommit_memory=1");
    }
  }

  void examine_observers() {
    fmt::print("\nPage observers, cheapest first\n");
    bool any_works = false;
    for (const std::string_view name : observer::kPageBitsNames) {
      try {
        const bool reads = observer::open_page_bits(name)->sees_reads();
        finding(name, reads ? "works; sees reads and writes" : "works; sees writes");
        any_works = true;
      } catch (const Error& error) {
        finding(name, error.message);
        if (!any_works && !error.hint.empty())
          advice_.push_back(fmt::format("Optional, for the {} observer: {}", name, error.hint));
      }
    }
  }

  void examine_costs() {
    constexpr size_t kSampleBytes = size_t{128} << 20;
    constexpr double kPerGibibyte = double{1 << 30} / kSampleBytes;
    const bench::PageCosts small = bench::measure_page_costs(bench::PageKind::Small, kSampleBytes);
    const bench::PageCosts huge = bench::measure_page_costs(bench::PageKind::Huge, kSampleBytes);
    const auto row = [&](std::string_view what, double bench::PageCosts::* cost, double factor) {
      fmt::print("  {:<36}{:>12.1f}{:>12.1f}\n", what, factor * small.*cost, factor * huge.*cost);
    };
    fmt::print("\n{:<38}{:>12}{:>12}\n", "Measured on 128 MiB", "4 KiB pages", "huge pages");
    row("Really on huge pages, %", &bench::PageCosts::huge_share, 100);
    row("First touch, ms per GiB", &bench::PageCosts::first_touch_ms, kPerGibibyte);
    row("Fork, ms per GiB", &bench::PageCosts::fork_ms, kPerGibibyte);
    row("A child's first scan, ms per GiB", &bench::PageCosts::child_scan_ms, kPerGibibyte);
    row("First write after a fork, µs", &bench::PageCosts::write_after_fork_us, 1);
    if (huge_pages_enabled_ && huge.huge_share < 0.9) {
      advice_.emplace_back(
          "The kernel is short of free huge pages. Let it compact memory when asked for one:\n"
          "      echo madvise > /sys/kernel/mm/transparent_hugepage/defrag");
    }
  }

  bool huge_pages_enabled_ = false;
  std::vector<std::string> advice_;
};

const Registration kDoctor("doctor", "Check how well this machine suits Tine",
                           make_command<DoctorCommand>);

}  // namespace
}  // namespace tine::cli
