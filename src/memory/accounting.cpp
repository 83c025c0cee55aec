#include "memory/accounting.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <string>
#include <thread>

#include "base/control_group.hpp"
#include "base/error.hpp"
#include "memory/fork.hpp"
#include "memory/ledger.hpp"
#include "memory/pools.hpp"
#include "memory/resident.hpp"

namespace tine {
namespace {

std::atomic<size_t> limit_bytes{SIZE_MAX};
std::atomic<uint64_t> refusals{0};
std::atomic<int> loans{0};
std::atomic<size_t> work_bytes{0};  ///< Of this process. Not kept right in a child.
thread_local int reserves = 0;
thread_local int overdrafts = 0;
thread_local int optionals = 0;

size_t beyond_limit(size_t more) {
  const size_t limit = limit_bytes;
  return limit + std::min(more, SIZE_MAX - limit);
}

size_t work_margin() { return limit_bytes / 16 + (size_t{8} << 20); }
size_t end_of_reserve() { return beyond_limit(limit_bytes / 8 + (size_t{32} << 20)); }

size_t ceiling_for(MemoryUse use) {
  if (overdrafts > 0) return SIZE_MAX;
  if (reserves > 0) return end_of_reserve();
  return beyond_limit(use == MemoryUse::Work ? work_margin() : 0);
}

bool fits_below(size_t ceiling, size_t used, size_t bytes) {
  return used <= ceiling && bytes <= ceiling - used;
}

/// Checks the total again after adding to it. If two processes race for the last bytes, both pass
/// the first check, but the later one sees both charges in the second.
bool try_charge_total(size_t bytes, MemoryUse use) {
  Ledger& ledger = Ledger::instance();
  const size_t ceiling = ceiling_for(use);
  if (!fits_below(ceiling, ledger.total(), bytes)) return false;
  ledger.own() += static_cast<int64_t>(bytes);
  if (use == MemoryUse::Work) work_bytes += bytes;
  if (ledger.total() <= ceiling) return true;
  refund_memory(bytes, use);
  return false;
}

/// For working memory that would fit but for the snapshot processes.
bool try_charge_margin(size_t bytes) {
  Ledger::Account& own = Ledger::instance().own();
  if (!fits_below(ceiling_for(MemoryUse::Work), own, bytes)) return false;
  for (size_t taken = work_bytes; fits_below(work_margin(), taken, bytes);) {
    if (!work_bytes.compare_exchange_weak(taken, taken + bytes)) continue;
    own += static_cast<int64_t>(bytes);
    return true;
  }
  return false;
}

/// After a first refusal.
bool try_charge_again(size_t bytes, MemoryUse use) {
  // A child has nothing to trim and no margin, and its count of loans never falls.
  if (is_forked_child()) return try_charge_total(bytes, use);
  trim_staging_areas(0);
  if (use == MemoryUse::Data || optionals > 0) return try_charge_total(bytes, use);
  // The wait is bounded, since the borrower may need a lock that this thread holds.
  constexpr std::chrono::seconds kPatience{1};
  const auto deadline = std::chrono::steady_clock::now() + kPatience;
  while (true) {
    const bool may_wait = loans > 0 && reserves == 0 && std::chrono::steady_clock::now() < deadline;
    if (try_charge_total(bytes, use) || try_charge_margin(bytes)) return true;
    if (!may_wait) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

Error out_of_memory(std::string detail) {
  return Error(sqlstate::kOutOfMemory, "out of memory")
      .with_detail(std::move(detail))
      .with_hint("Raise --memory-limit, or end long-running transactions.");
}

}  // namespace

void set_memory_limit(size_t bytes) { limit_bytes = bytes; }
size_t memory_limit() { return limit_bytes; }
size_t memory_in_use() { return Ledger::instance().total(); }

size_t default_memory_limit() {
  const auto ram = static_cast<size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  // The rest is for what is not charged: code, plans, sockets, and the reserve.
  return std::min(ram, read_control_group_limits().memory) / 5 * 4;
}

size_t memory_left() { return memory_limit() - std::min(memory_in_use(), memory_limit()); }

bool memory_is_tight(size_t more) { return memory_in_use() + more > memory_limit() / 8 * 7; }

bool memory_is_overdrawn() { return memory_in_use() > end_of_reserve(); }

void refuse_overdrawn_memory() {
  if (!memory_is_overdrawn()) return;
  throw out_of_memory(fmt::format("{} MB are needed so far, and the limit is {} MB.",
                                  memory_in_use() >> 20, memory_limit() >> 20));
}

uint64_t memory_refusals() { return refusals; }

void charge_memory(size_t bytes, MemoryUse use) {
  if (!try_charge_total(bytes, use) && !try_charge_again(bytes, use)) [[unlikely]] {
    if (optionals == 0) ++refusals;
    throw out_of_memory(fmt::format("A request for {} kB does not fit: {} of {} MB are in use.",
                                    bytes >> 10, memory_in_use() >> 20, memory_limit() >> 20));
  }
  watch_resident_memory(bytes);
}

void refund_memory(size_t bytes, MemoryUse use) noexcept {
  Ledger::instance().own() -= static_cast<int64_t>(bytes);
  if (use == MemoryUse::Work) work_bytes -= bytes;
}

MemoryReserve::MemoryReserve(bool open) : open_(open) { reserves += open_; }
MemoryReserve::~MemoryReserve() { reserves -= open_; }

OptionalMemory::OptionalMemory() { ++optionals; }
OptionalMemory::~OptionalMemory() { --optionals; }

MemoryLoan::MemoryLoan() { ++loans; }
MemoryLoan::~MemoryLoan() { --loans; }

MemoryOverdraft::MemoryOverdraft() { ++overdrafts; }
MemoryOverdraft::~MemoryOverdraft() { --overdrafts; }

}  // namespace tine
