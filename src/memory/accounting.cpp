#include "memory/accounting.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <fstream>
#include <string>

#include "base/error.hpp"

namespace tine {
namespace {

std::atomic<size_t> limit_bytes{SIZE_MAX};
std::atomic<size_t> charged_bytes{0};
thread_local int overdrafts = 0;

size_t limit_in_file(const std::string& path) {
  size_t limit = 0;
  return std::ifstream(path) >> limit ? limit : SIZE_MAX;
}

/// The tightest limit on this process's control group and its ancestors.
size_t control_group_limit() {
  size_t limit = limit_in_file("/sys/fs/cgroup/memory/memory.limit_in_bytes");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    for (std::string path = line.substr(3);; path.resize(path.rfind('/'))) {
      limit = std::min(limit, limit_in_file("/sys/fs/cgroup" + path + "/memory.max"));
      if (path.empty()) break;
    }
  }
  return limit;
}

}  // namespace

void set_memory_limit(size_t bytes) { limit_bytes = bytes; }
size_t memory_limit() { return limit_bytes; }
size_t memory_in_use() { return charged_bytes; }

size_t default_memory_limit() {
  const auto ram = static_cast<size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  // The rest is for what is not charged: code, plans, sockets and pages copied on write.
  return std::min(ram, control_group_limit()) / 5 * 4;
}

void charge_memory(size_t bytes) {
  const size_t limit = overdrafts > 0 ? SIZE_MAX : limit_bytes.load();
  size_t used = charged_bytes.load();
  do {
    if (used > limit || bytes > limit - used) {
      throw Error(sqlstate::kOutOfMemory, "out of memory")
          .with_detail(fmt::format("A request for {} kB does not fit: {} of {} MB are in use.",
                                   bytes >> 10, used >> 20, limit >> 20))
          .with_hint("Raise --memory-limit, or end long-running transactions.");
    }
  } while (!charged_bytes.compare_exchange_weak(used, used + bytes));
}

void refund_memory(size_t bytes) noexcept { charged_bytes -= bytes; }

MemoryOverdraft::MemoryOverdraft() { ++overdrafts; }
MemoryOverdraft::~MemoryOverdraft() { --overdrafts; }

}  // namespace tine
