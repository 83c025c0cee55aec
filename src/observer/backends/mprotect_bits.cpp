#include <pthread.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <fstream>
#include <mutex>
#include <tuple>

#include "base/error.hpp"
#include "observer/backends/backends.hpp"

namespace tine::observer {
namespace {

enum class PageState : uint8_t {
  Unknown,   ///< Never watched: a fault here is somebody's bug.
  Released,  ///< No longer watched, though a fault from before may still be on its way.
  Quiet,
  Read,
  Written,
  Opened,  ///< Along with its neighbours, so that it may have been written.
};

int splits_mapping(PageState state) {
  return state == PageState::Read || state == PageState::Written ? 1 : 0;
}

/// A state for each page of the address space, which a signal handler can reach without a lock.
/// Pages go by number.
class PageStates {
 public:
  /// Null if no page near it was ever watched.
  std::atomic<PageState>* find(size_t page) const {
    Leaf* leaf = page / kLeafPages < kLeaves ? leaves_[page / kLeafPages].load() : nullptr;
    return leaf ? &leaf->states[page % kLeafPages] : nullptr;
  }

  std::atomic<PageState>& find_or_add(size_t page) {
    if (!find(page)) {
      auto fresh = std::make_unique<Leaf>();
      Leaf* none = nullptr;
      if (leaves_[page / kLeafPages].compare_exchange_strong(none, fresh.get()))
        std::ignore = fresh.release();
    }
    return *find(page);
  }

  bool is_watched(size_t page) const {
    const std::atomic<PageState>* state = find(page);
    return state && *state >= PageState::Quiet;
  }

  /// Lifts the protection of the watched pages around `page`, which merges their mappings, and
  /// counts them as written. Returns where they end.
  size_t open_run(size_t page) const {
    size_t first = page, end = page + 1;
    while (is_watched(first - 1)) --first;
    while (is_watched(end)) ++end;
    for (size_t i = first; i < end; ++i) advance(i, PageState::Opened);
    protect(first, end - first, PROT_READ | PROT_WRITE);
    return end;
  }

  void open_all() const {
    for (size_t leaf = 0; leaf < kLeaves; ++leaf) {
      if (!leaves_[leaf].load()) continue;
      for (size_t page = leaf * kLeafPages; page < (leaf + 1) * kLeafPages; ++page) {
        if (is_watched(page)) page = open_run(page);
      }
    }
  }

  /// Raises a watched page's state to at least `seen`.
  void advance(size_t page, PageState seen) const {
    std::atomic<PageState>& state = *find(page);
    PageState before = state;
    while (before >= PageState::Quiet && before < seen) {
      if (!state.compare_exchange_weak(before, seen)) continue;
      split += splits_mapping(seen) - splits_mapping(before);
      return;
    }
  }

  static bool protect(size_t first, size_t count, int protection) {
    return mprotect(reinterpret_cast<void*>(first * kPageSize), count * kPageSize, protection) == 0;
  }

  /// Pages that were opened singly. Each may have split a mapping in three.
  mutable std::atomic<int64_t> split{0};

 private:
  static constexpr size_t kLeafPages = size_t{1} << 20;
  static constexpr size_t kLeaves = (size_t{1} << 47) / kPageSize / kLeafPages;
  struct Leaf {
    std::atomic<PageState> states[kLeafPages] = {};
  };

  std::atomic<Leaf*> leaves_[kLeaves] = {};
};

// A signal handler belongs to the process, so these do too.
constinit PageStates page_states;
int64_t split_budget = 0;
struct sigaction earlier_fault_action;

void open_faulting_page(size_t page, bool is_write) {
  const std::atomic<PageState>& state = *page_states.find(page);
  page_states.advance(page, is_write ? PageState::Written : PageState::Read);
  // Past vm.max_map_count, every mmap in the process would fail.
  if (page_states.split > split_budget ||
      !PageStates::protect(page, 1, is_write ? PROT_READ | PROT_WRITE : PROT_READ)) {
    page_states.open_run(page);
  } else if (!is_write && state != PageState::Read) {
    // A write or unwatch() came between, and must not be left with a read-only page.
    PageStates::protect(page, 1, PROT_READ | PROT_WRITE);
  }
}

void handle_protection_fault(int /*signal*/, siginfo_t* info, void* context) {
  constexpr greg_t kWriteFault = 2;
  const int saved_errno = errno;
  const size_t page = reinterpret_cast<size_t>(info->si_addr) / kPageSize;
  const std::atomic<PageState>* state = page_states.find(page);
  if (info->si_code == SEGV_ACCERR && state && *state != PageState::Unknown) {
    const greg_t cause = static_cast<ucontext_t*>(context)->uc_mcontext.gregs[REG_ERR];
    open_faulting_page(page, (cause & kWriteFault) != 0);
  } else {
    // The instruction faults again, and meets whatever would have handled it.
    sigaction(SIGSEGV, &earlier_fault_action, nullptr);
    if (info->si_code <= 0) raise(SIGSEGV);
  }
  errno = saved_errno;
}

void install_fault_handler() {
  int64_t max_mappings = 65530;
  std::ifstream("/proc/sys/vm/max_map_count") >> max_mappings;
  split_budget = max_mappings / 4;

  struct sigaction action = {};
  action.sa_sigaction = handle_protection_fault;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  if (sigaction(SIGSEGV, &action, &earlier_fault_action) != 0) throw system_error("handle SIGSEGV");
  // A child would otherwise take a signal for each page that it scans.
  pthread_atfork(nullptr, nullptr, [] { page_states.open_all(); });
}

/// Takes all access away, and gives it back page by page as faults arrive. It works everywhere,
/// at the price of a signal for the first read and the first write of a page in each cycle.
class MprotectBits : public PageBits {
 public:
  MprotectBits() {
    static std::once_flag installed;
    std::call_once(installed, install_fault_handler);
  }

  std::string_view name() const override { return "mprotect"; }
  bool sees_reads() const override { return true; }

  bool watch(PageRange range) override {
    reset(range, PageState::Quiet);
    if (mprotect(range.data(), range.size(), PROT_NONE) == 0) return true;
    unwatch(range);
    return false;
  }

  PageCounts collect(PageRange range) override {
    // The states go first: no page is then left open while it counts as quiet.
    const PageCounts counts = reset(range, PageState::Quiet);
    return mprotect(range.data(), range.size(), PROT_NONE) == 0 ? counts : all_written(range);
  }

  void unwatch(PageRange range) override {
    reset(range, PageState::Released);
    mprotect(range.data(), range.size(), PROT_READ | PROT_WRITE);
  }

 private:
  static PageCounts reset(PageRange range, PageState state) {
    const size_t first = reinterpret_cast<size_t>(range.data()) / kPageSize;
    PageCounts counts;
    for (size_t page = first; page < first + pages_in(range); ++page) {
      const PageState before = page_states.find_or_add(page).exchange(state);
      counts.accessed += before >= PageState::Read ? 1 : 0;
      counts.written += before >= PageState::Written ? 1 : 0;
      if (splits_mapping(before)) --page_states.split;
    }
    return counts;
  }
};

}  // namespace

std::unique_ptr<PageBits> open_mprotect_bits() { return std::make_unique<MprotectBits>(); }

}  // namespace tine::observer
