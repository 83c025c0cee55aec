#include "memory/fork.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>
#include <new>
#include <optional>
#include <span>
#include <vector>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "base/scope_exit.hpp"
#include "memory/fork_gate.hpp"
#include "memory/inheritance.hpp"
#include "memory/ledger.hpp"
#include "memory/pools.hpp"
#include "memory/resident.hpp"
#include "memory/staging_area.hpp"
#include "memory/work_area.hpp"

namespace tine {

struct ForkImage {
  /// A private frozen page that is still being filled.
  struct OpenPage {
    char* origin;
    Mapping copy;
  };

  /// Null if there was no room for it. The child then shares `copied` memory by copy-on-write.
  std::unique_ptr<StagingArea> staging = std::make_unique<StagingArea>();
  WorkArea work;
  unsigned idle = 0;  ///< How often trim_staging_areas() has found it unused.

  // For one child:
  CopiedBytes copied;
  std::vector<std::span<char>> shared;  ///< The regions that are left to copy-on-write.
  std::vector<OpenPage> open_pages;
  Ledger::Account* account = nullptr;
  std::optional<Inheritance> inheritance;
};

namespace {

constexpr size_t kMostSpareImages = 3;
/// More would only queue for the memory bus.
constexpr unsigned kMostCopyingThreads = 8;
/// While transactions run, one core in so many is taken for copying.
constexpr unsigned kCoresPerEarlyCopier = 4;
/// After a round that copies less than this, little is left for the pause.
constexpr size_t kSmallRound = size_t{512} << 10;
/// Against writers that keep up with the copying.
constexpr int kMostRounds = 6;

std::mutex spare_images_mutex;
std::vector<std::unique_ptr<ForkImage>> spare_images;
std::atomic<uint64_t> fork_count{0};

/// The one that was used last has the least to catch up on.
std::unique_ptr<ForkImage> take_image() {
  const std::lock_guard lock(spare_images_mutex);
  if (spare_images.empty()) return std::make_unique<ForkImage>();
  std::unique_ptr<ForkImage> image = std::move(spare_images.back());
  spare_images.pop_back();
  return image;
}

void lock_inherited_arenas() {
  for (const auto& pools : node_pools()) {
    pools->frozen.lock();
    pools->copied.mutex().lock();
  }
}

void unlock_inherited_arenas() {
  for (const auto& pools : node_pools()) {
    pools->copied.mutex().unlock();
    pools->frozen.unlock();
  }
}

/// Returns how many bytes it copied. Without room for that, it gives the staging area up.
size_t catch_up(ForkImage& image, unsigned threads) {
  if (!image.staging) return 0;
  const std::optional<size_t> bytes =
      image.staging->catch_up(std::clamp(threads, 1U, kMostCopyingThreads));
  if (!bytes) image.staging.reset();
  return bytes.value_or(0);
}

/// Needs the arenas locked.
void copy_open_pages(ForkImage& image) {
  for (const auto& pools : node_pools()) {
    const std::span<char> page = pools->frozen.open_page();
    if (page.empty()) continue;
    image.open_pages.push_back({page.data(), Mapping(kHugePageSize, Mapping::Pages::Huge)});
    std::memcpy(image.open_pages.back().copy.data(), page.data(), page.size());
    image.copied.in_pause += page.size();
  }
}

bool set_image_inherited(const ForkImage& image, bool inherited) {
  bool done = image.work.set_inherited(inherited);
  if (image.staging) done &= image.staging->set_inherited(inherited);
  for (const std::span<char> region : image.shared)
    done &= set_inherited(region.data(), region.size(), inherited);
  return done;
}

}  // namespace

void ForkImageDeleter::operator()(ForkImage* image) const noexcept {
  std::unique_ptr<ForkImage> owned(image);
  image->inheritance.reset();
  if (image->account) Ledger::instance().close_account(*std::exchange(image->account, nullptr));
  if (!image->staging) return;
  image->idle = 0;
  image->copied = {};
  image->open_pages.clear();
  const std::lock_guard lock(spare_images_mutex);
  if (spare_images.size() < kMostSpareImages) spare_images.push_back(std::move(owned));
}

ForkImagePointer begin_fork() {
  trim_heap_for_fork();
  ForkImagePointer image(take_image().release());
  // Each round copies what was written during the last.
  for (int round = 0; round < kMostRounds; ++round) {
    const size_t bytes = catch_up(*image, available_cores() / kCoresPerEarlyCopier);
    image->copied.before_pause += bytes;
    if (bytes < kSmallRound) break;
  }
  return image;
}

void prepare_fork(ForkImage& image) {
  image.copied.in_pause = catch_up(image, available_cores());
  if (!image.staging) {
    for (const auto& pools : node_pools())
      for (const Arena::Usage& region : pools->copied.usage())
        image.shared.push_back(region.memory);
  }
  image.account = &Ledger::instance().open_account();
  lock_inherited_arenas();
  ScopeExit undo([&] { after_fork(image); });
  copy_open_pages(image);
  if (!set_image_inherited(image, true)) throw system_error("pass memory to a snapshot process");
  image.inheritance.emplace(++fork_count);
  undo.dismiss();
}

void in_child(ForkImage& image) noexcept {
  if (image.staging && !image.staging->move_into_place()) _exit(EXIT_FAILURE);
  for (const auto& [origin, copy] : image.open_pages)
    if (!copy.move_over(origin)) _exit(EXIT_FAILURE);
  detail::forked_child = true;
  ForkGate::open_for_good();
  unlock_inherited_arenas();
  for (int node = 0; const auto& pools : node_pools()) {
    pools->private_arena = new (std::nothrow) Arena(Placement::Private, node);
    pools->query = new (std::nothrow) Arena(Placement::Query, node++);
    if (!pools->private_arena || !pools->query) _exit(EXIT_FAILURE);
  }
  image.work.hand_to_pools();
  Ledger::instance().adopt(*image.account);
  forget_inherited_memory();
}

void after_fork(ForkImage& image) noexcept {
  set_image_inherited(image, false);
  image.open_pages.clear();
  unlock_inherited_arenas();
}

CopiedBytes copied_bytes(const ForkImage& image) { return image.copied; }
uint64_t forks_so_far() { return fork_count; }

ChildMemory memory_of_child(const ForkImage& image) {
  return {
      .image = (image.staging ? image.staging->charged_bytes() : 0) + image.work.charged_bytes(),
      .paged = image.inheritance->paged_bytes(),
      .frozen = image.inheritance->frozen_bytes(),
      .own = static_cast<size_t>(std::max<int64_t>(*image.account, 0))};
}

void trim_staging_areas(unsigned patience) {
  const std::lock_guard lock(spare_images_mutex);
  const size_t freed =
      std::erase_if(spare_images, [&](const auto& image) { return ++image->idle > patience; });
  // Queries have become rare, so what they once needed says little.
  if (freed > 0 && spare_images.empty()) Ledger::instance().query_peak() = 0;
}

}  // namespace tine
