#include "memory/resident.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <atomic>
#include <charconv>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/file_descriptor.hpp"
#include "memory/accounting.hpp"
#include "memory/fork.hpp"
#include "memory/inheritance.hpp"
#include "memory/ledger.hpp"
#include "memory/pools.hpp"

namespace tine {
namespace {

/// Each is a divisor of the limit.
constexpr size_t kShareBetweenLooks = 64;
constexpr size_t kShareWorthShedding = 64;

std::atomic<size_t> charged_since_look{0};
std::atomic<bool> looking{false};
/// Resident memory that is not charged and yet in use: plans, stacks, what a child inherited. It is
/// estimated as the lowest uncharged amount seen since the last shedding. Guarded by `looking`.
int64_t unsheddable = 0;

/// Resident memory beyond this process's charges, without files. Shared memory is the main
/// process's. Nothing if /proc cannot be read.
std::optional<int64_t> uncharged_resident_bytes() {
  const FileDescriptor file(open("/proc/self/status", O_RDONLY | O_CLOEXEC));
  char buffer[4096];
  const ssize_t length = file ? read(file.get(), buffer, sizeof buffer) : 0;
  if (length <= 0) return std::nullopt;
  const std::string_view status(buffer, length);
  const auto bytes_of = [&](std::string_view field) {
    const size_t digits = status.find_first_of("0123456789", status.find(field));
    int64_t kilobytes = 0;
    if (digits != std::string_view::npos)
      std::from_chars(buffer + digits, buffer + length, kilobytes);
    return kilobytes << 10;
  };
  const int64_t uncharged = bytes_of("RssAnon:") - Ledger::instance().own();
  if (is_forked_child()) return uncharged;
  return uncharged + bytes_of("RssShmem:") - static_cast<int64_t>(frozen_bytes_left_to_children());
}

/// Gives free pages back to the kernel if they take more than `room`. `arriving` bytes have been
/// charged but are not resident yet, and would hide as many free ones.
void shed_unless_there_is(size_t room, size_t arriving = 0) {
  if (looking.exchange(true)) return;
  if (const std::optional<int64_t> found = uncharged_resident_bytes()) {
    const int64_t uncharged = *found + static_cast<int64_t>(arriving);
    unsheddable = std::min(unsheddable, std::max<int64_t>(uncharged, 0));
    const size_t unused = std::max<int64_t>(uncharged - unsheddable, 0);
    if (unused > std::max(room, memory_limit() / kShareWorthShedding)) {
      shed_memory_pools();
      malloc_trim(0);
      unsheddable = std::max<int64_t>(
          uncharged_resident_bytes().value_or(0) + static_cast<int64_t>(arriving), 0);
    }
  }
  looking = false;
}

}  // namespace

void watch_resident_memory(size_t newly_charged) {
  const size_t charged = charged_since_look += newly_charged;
  if (charged < memory_limit() / kShareBetweenLooks) return;
  charged_since_look = 0;
  shed_unless_there_is(memory_left(), newly_charged);
}

void shed_memory_if_needed() { shed_unless_there_is(memory_left()); }

void shed_memory_if_much_is_unused() { shed_unless_there_is(0); }

void trim_heap_for_fork() {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::seconds kInterval{2};
  static constinit std::atomic<Clock::time_point> due{};
  if (Clock::now() < due.load()) return;
  malloc_trim(0);
  due = Clock::now() + kInterval;
}

void limit_free_heap() {
  constexpr int kMostKeptBytes = 4 << 20;
  mallopt(M_TRIM_THRESHOLD, kMostKeptBytes);
  // Setting either ends the tuning of both, and the default of this one is very low.
  mallopt(M_MMAP_THRESHOLD, kMostKeptBytes);
}

void forget_inherited_memory() {
  looking = false;
  unsheddable = uncharged_resident_bytes().value_or(0);
}

}  // namespace tine
