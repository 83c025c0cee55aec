#include "memory/resident.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <atomic>
#include <charconv>
#include <cstdint>
#include <optional>

#include "base/file_descriptor.hpp"
#include "memory/accounting.hpp"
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

/// Anonymous resident memory beyond this process's charges. Nothing if /proc cannot be read.
std::optional<int64_t> uncharged_resident_bytes() {
  const FileDescriptor file(open("/proc/self/statm", O_RDONLY | O_CLOEXEC));
  char text[128];
  const ssize_t length = file ? read(file.get(), text, sizeof text) : 0;
  if (length <= 0) return std::nullopt;
  int64_t mapped = 0;
  int64_t resident = 0;
  int64_t file_backed = 0;
  const char* next = text;
  for (int64_t* pages : {&mapped, &resident, &file_backed})
    next = std::from_chars(next, text + length, *pages).ptr + 1;
  return (resident - file_backed) * static_cast<int64_t>(kPageSize) - Ledger::instance().own();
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

void forget_inherited_memory() {
  looking = false;
  unsheddable = uncharged_resident_bytes().value_or(0);
}

}  // namespace tine
