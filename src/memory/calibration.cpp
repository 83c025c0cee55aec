#include "memory/calibration.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <fstream>

#include "base/error.hpp"
#include "memory/block.hpp"
#include "memory/mapping.hpp"
#include "memory/stream_copy.hpp"

namespace tine {
namespace {

constexpr size_t kProbeSize = 2 * kHugePageSize;

template <class Work>
double nanoseconds_per_page(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - start;
  return taken.count() * kPageSize / kProbeSize;
}

double time_writes(const Mapping& mapping) {
  return nanoseconds_per_page([&] {
    for (size_t i = 0; i < kProbeSize; i += kPageSize)
      *static_cast<volatile char*>(mapping.data() + i) = 1;
  });
}

/// A child that only shares this process's pages.
class IdleChild {
 public:
  IdleChild() {
    const pid_t parent = getpid();
    pid_ = fork();
    if (pid_ < 0) throw system_error("fork");
    if (pid_ > 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    close_range(0, ~0U, 0);
    while (getppid() == parent) pause();
    _exit(0);
  }
  IdleChild(const IdleChild&) = delete;
  IdleChild& operator=(const IdleChild&) = delete;
  ~IdleChild() {
    kill(pid_, SIGKILL);
    while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

  /// This process's small anonymous pages. A fork's time divided by them is its cost for each.
  static double pages_forked() {
    size_t size = 0;
    size_t resident = 0;
    size_t shared = 0;
    std::ifstream("/proc/self/statm") >> size >> resident >> shared;
    size_t huge = has_shared_huge_pages() ? 0 : memory_in_use(Placement::Frozen) / kPageSize;
    for (const Placement placement : {Placement::Copied, Placement::Private, Placement::Query})
      huge += memory_in_use(placement) / kPageSize;
    return static_cast<double>(
        std::max(resident - std::min(resident, shared + huge), kProbeSize / kPageSize));
  }

 private:
  pid_t pid_;
};

}  // namespace

MemoryCosts measure_memory_costs() {
  const Mapping small(kProbeSize, Mapping::Pages::Small);
  const Mapping source(kProbeSize, Mapping::Pages::Huge);
  const Mapping target(kProbeSize, Mapping::Pages::Huge);
  MemoryCosts costs{.first_touch = time_writes(small),
                    .huge_first_touch = std::min(time_writes(source), time_writes(target))};
  const auto copy = [&] {
    stream_copy(target.data(), source.data(), kProbeSize);
    finish_streaming();
  };
  costs.copy = std::min(nanoseconds_per_page(copy), nanoseconds_per_page(copy));

  const auto start = std::chrono::steady_clock::now();
  const IdleChild child;
  const std::chrono::duration<double, std::nano> pause = std::chrono::steady_clock::now() - start;
  costs.fork = pause.count() / IdleChild::pages_forked();
  costs.copy_on_write = time_writes(small);
  return costs;
}

std::string huge_page_warning() {
  std::string transparent;
  std::getline(std::ifstream("/sys/kernel/mm/transparent_hugepage/enabled"), transparent);
  size_t reserved = 0;
  std::ifstream("/proc/sys/vm/nr_hugepages") >> reserved;
  if (reserved > 0 || (!transparent.empty() && transparent.find("[never]") == std::string::npos))
    return "";
  return "huge pages are off, so snapshots and scans are slower; write \"madvise\" to "
         "/sys/kernel/mm/transparent_hugepage/enabled, or raise vm.nr_hugepages";
}

}  // namespace tine
