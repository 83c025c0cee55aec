#include "memory/inheritance.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <vector>

#include "memory/fork.hpp"
#include "memory/frozen_arena.hpp"
#include "memory/ledger.hpp"

namespace tine {
namespace {

std::mutex heirs_mutex;
std::vector<Inheritance*>& heirs = *new std::vector<Inheritance*>;  ///< Oldest first.
std::atomic<size_t> all_frozen_bytes{0};

void free_for_good(const Bequest& bequest) {
  if (bequest.arena) bequest.arena->free(bequest.blob, bequest.size);
}

}  // namespace

void leave_to_children(uint32_t forks_before, const Bequest& bequest) noexcept {
  if (is_forked_child()) return;
  {
    const std::lock_guard lock(heirs_mutex);
    if (!heirs.empty() && heirs.back()->try_take(forks_before, bequest)) return;
  }
  free_for_good(bequest);
}

size_t frozen_bytes_left_to_children() { return all_frozen_bytes; }

Inheritance::Inheritance(uint32_t fork_number) : fork_number_(fork_number) {
  const std::lock_guard lock(heirs_mutex);
  heirs.push_back(this);
}

Inheritance::~Inheritance() {
  {
    const std::lock_guard lock(heirs_mutex);
    const auto next = heirs.erase(std::ranges::find(heirs, this));
    if (next != heirs.begin()) {
      Inheritance& older = **std::prev(next);
      std::erase_if(blocks_,
                    [&](const auto& block) { return older.try_take(block.first, block.second); });
    }
    Ledger::instance().pinned() -= static_cast<int64_t>(paged_bytes_ + frozen_bytes_);
    all_frozen_bytes -= frozen_bytes_;
  }
  for (const auto& [forks_before, bequest] : blocks_) free_for_good(bequest);
}

bool Inheritance::try_take(uint32_t forks_before, const Bequest& bequest) {
  // In modular arithmetic, since the count may wrap.
  if (static_cast<int32_t>(fork_number_ - forks_before) <= 0) return false;
  blocks_.emplace(forks_before, bequest);
  (bequest.arena ? frozen_bytes_ : paged_bytes_) += bequest.size;
  if (bequest.arena) all_frozen_bytes += bequest.size;
  Ledger::instance().pinned() += static_cast<int64_t>(bequest.size);
  return true;
}

size_t Inheritance::paged_bytes() const {
  const std::lock_guard lock(heirs_mutex);
  return paged_bytes_;
}

size_t Inheritance::frozen_bytes() const {
  const std::lock_guard lock(heirs_mutex);
  return frozen_bytes_;
}

}  // namespace tine
