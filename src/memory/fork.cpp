#include "memory/fork.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <map>
#include <memory>
#include <mutex>
#include <new>
#include <span>
#include <vector>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"
#include "memory/bulk_copy.hpp"
#include "memory/charged.hpp"
#include "memory/fork_gate.hpp"
#include "memory/ledger.hpp"
#include "memory/pools.hpp"
#include "memory/resident.hpp"

namespace tine {

struct ForkImage {
  /// Whole huge pages that the child lacks, and where in the staging area their copy lies.
  struct Piece {
    std::span<char> origin;
    size_t offset;
  };

  /// Makes room for `size` bytes in place of the last copy.
  void reset(size_t size) {
    pieces.clear();
    shared.clear();
    copied = 0;
    idle = 0;
    if (size > staging.size()) {
      staging = Mapping(std::max(4 * size, size_t{256} << 20), Mapping::Pages::Huge);
      set_inherited(staging.data(), staging.size(), false);
    }
  }

  /// Where to copy `origin` to.
  char* add_piece(std::span<char> origin) {
    pieces.push_back({origin, size()});
    return staging.data() + pieces.back().offset;
  }
  size_t size() const {
    return pieces.empty() ? 0 : pieces.back().offset + pieces.back().origin.size();
  }

  Mapping staging;
  std::vector<Piece> pieces;
  size_t copied = 0;
  MemoryCharge charge;  ///< For the largest copy so far, whose pages stay resident for the next.
  unsigned idle = 0;    ///< How often trim_staging_areas() has found it unused.

  // While there is a child:
  std::vector<std::span<char>> shared;  ///< `copied` memory that is left to copy-on-write.
  uint32_t number = 0;
  Ledger::Account* account = nullptr;
  /// Bytes that the main process has freed, and that this is the newest child to have. The key is
  /// the number of forks before their allocation, which tells whether an older child has them too.
  std::map<uint32_t, size_t> inherited;
};

namespace {

constexpr size_t kMostSpareImages = 3;

std::mutex spare_images_mutex;
std::vector<std::unique_ptr<ForkImage>> spare_images;
std::atomic<uint64_t> fork_count{0};

std::mutex live_images_mutex;
std::vector<ForkImage*> live_images;  ///< Oldest first.

std::unique_ptr<ForkImage> take_image() {
  const std::lock_guard lock(spare_images_mutex);
  if (spare_images.empty()) return std::make_unique<ForkImage>();
  std::unique_ptr<ForkImage> image = std::move(spare_images.back());
  spare_images.pop_back();
  return image;
}

void keep_image(std::unique_ptr<ForkImage> image) {
  const std::lock_guard lock(spare_images_mutex);
  if (spare_images.size() < kMostSpareImages) spare_images.push_back(std::move(image));
}

void lock_staged_arenas() {
  for (const auto& pools : node_pools()) {
    pools->frozen.lock();
    pools->copied.mutex().lock();
  }
}

void unlock_staged_arenas() {
  for (const auto& pools : node_pools()) {
    pools->copied.mutex().unlock();
    pools->frozen.unlock();
  }
}

/// Charges for a copy of all `copied` memory, unless transactions would then be short of room.
bool try_charge_for_copy(ForkImage& image) {
  const size_t needed = memory_in_use(Placement::Copied) + node_pools().size() * kHugePageSize;
  if (needed <= image.charge.size()) return true;
  if (memory_is_tight(needed - image.charge.size())) return false;
  const MemoryOverdraft known_to_fit;
  image.charge.resize(needed);
  return true;
}

/// Lays out the image, and calls `transfer(to, from)` for every range that belongs in it.
void fill_image(ForkImage& image, bool copies, FunctionRef<void(char*, std::span<char>)> transfer) {
  size_t size = 0;
  for (const auto& pools : node_pools()) {
    size += kHugePageSize;
    for (const std::span<char> extent : pools->copied.extents()) size += copies ? extent.size() : 0;
  }
  image.reset(size);
  const auto add = [&](char* to, std::span<char> from) {
    transfer(to, from);
    image.copied += from.size();
  };
  for (const auto& pools : node_pools()) {
    if (const std::span<char> page = pools->frozen.open_page(); !page.empty())
      add(image.add_piece({page.data(), kHugePageSize}), page);
    for (const std::span<char> extent : pools->copied.extents()) {
      if (!copies) {
        image.shared.push_back(extent);
        continue;
      }
      char* const copy = image.add_piece(extent);
      pools->copied.for_each_allocated(
          extent, [&](std::span<char> used) { add(copy + (used.data() - extent.data()), used); });
    }
  }
}

bool set_image_inherited(const ForkImage& image, bool inherited) {
  bool done = set_inherited(image.staging.data(), image.size(), inherited);
  for (const std::span<char> extent : image.shared)
    done &= set_inherited(extent.data(), extent.size(), inherited);
  return done;
}

/// Keeps a freed block charged to the child, if that was forked after the block was allocated.
/// Needs `live_images_mutex`.
void pin_for(ForkImage* image, uint32_t forks_before, size_t bytes) {
  // In modular arithmetic, since the count may wrap.
  if (static_cast<int32_t>(image->number - forks_before) <= 0) return;
  image->inherited[forks_before] += bytes;
  Ledger::instance().pinned() += static_cast<int64_t>(bytes);
}

/// For a child that has exited: what the next older one has too stays charged, and the rest is
/// freed.
void pass_on_inherited_blocks(ForkImage& image) {
  const std::lock_guard lock(live_images_mutex);
  const auto self = std::ranges::find(live_images, &image);
  for (const auto& [forks_before, bytes] : std::exchange(image.inherited, {})) {
    if (self != live_images.begin()) pin_for(*std::prev(self), forks_before, bytes);
    Ledger::instance().pinned() -= static_cast<int64_t>(bytes);
  }
  live_images.erase(self);
}

}  // namespace

void warm_up_fork() {
  std::unique_ptr<ForkImage> image = take_image();
  if (!try_charge_for_copy(*image)) return;
  std::vector<std::span<char>> targets;
  try {
    lock_staged_arenas();
    const ScopeExit unlock(unlock_staged_arenas);
    fill_image(*image, true,
               [&](char* to, std::span<char> from) { targets.emplace_back(to, from.size()); });
  } catch (const Error&) {
    return;  // prepare_fork() will report it.
  }
  size_t done = 0;
  for (const std::span<char> target : targets) {
    const size_t offset = target.data() - image->staging.data();
    const size_t begin = std::max(done, round_down(offset, kHugePageSize));
    done = round_up(offset + target.size(), kHugePageSize);
    populate_pages(image->staging.data() + begin, done - begin);
  }
  keep_image(std::move(image));
}

ForkImage* prepare_fork() {
  std::unique_ptr<ForkImage> image = take_image();
  const bool copies = try_charge_for_copy(*image);
  if (!copies) image = std::make_unique<ForkImage>();
  lock_staged_arenas();
  ScopeExit undo([&] {
    set_image_inherited(*image, false);
    unlock_staged_arenas();
  });
  BulkCopy copy;
  fill_image(*image, copies, [&](char* to, std::span<char> from) { copy.add(to, from); });
  copy.run();
  if (!set_image_inherited(*image, true)) throw system_error("pass memory to a snapshot process");
  const std::lock_guard lock(live_images_mutex);
  live_images.reserve(live_images.size() + 1);
  image->account = &Ledger::instance().open_account();
  image->number = ++fork_count;
  live_images.push_back(image.get());
  undo.dismiss();
  return image.release();
}

void in_child(ForkImage* image) noexcept {
  for (const auto& [origin, offset] : image->pieces) {
    if (mremap(image->staging.data() + offset, origin.size(), origin.size(),
               MREMAP_MAYMOVE | MREMAP_FIXED, origin.data()) == MAP_FAILED)
      _exit(EXIT_FAILURE);
  }
  detail::forked_child = true;
  ForkGate::open_for_good();
  unlock_staged_arenas();
  for (int node = 0; const auto& pools : node_pools()) {
    pools->private_arena = new (std::nothrow) Arena(Placement::Private, node);
    pools->query = new (std::nothrow) Arena(Placement::Query, node++);
    if (!pools->private_arena || !pools->query) _exit(EXIT_FAILURE);
  }
  Ledger::instance().adopt(*image->account);
  forget_inherited_memory();
}

void after_fork(ForkImage* image) noexcept {
  set_image_inherited(*image, false);
  unlock_staged_arenas();
}

void child_exited(ForkImage* image) noexcept {
  std::unique_ptr<ForkImage> owned(image);
  pass_on_inherited_blocks(*image);
  Ledger::instance().close_account(*image->account);
  const bool oversized = image->charge.size() > 2 * image->copied + 8 * kHugePageSize;
  if (!oversized) keep_image(std::move(owned));
}

size_t copied_bytes(const ForkImage& image) { return image.copied; }
uint64_t forks_so_far() { return fork_count; }

ChildMemory memory_of_child(const ForkImage& image) {
  ChildMemory memory{.image = image.charge.size(),
                     .own = static_cast<size_t>(std::max<int64_t>(*image.account, 0))};
  const std::lock_guard lock(live_images_mutex);
  for (const auto& [forks_before, bytes] : image.inherited) memory.inherited += bytes;
  return memory;
}

void leave_to_children(uint32_t forks_before, size_t bytes) noexcept {
  if (is_forked_child()) return;
  const std::lock_guard lock(live_images_mutex);
  if (!live_images.empty()) pin_for(live_images.back(), forks_before, bytes);
}

void trim_staging_areas(unsigned patience) {
  const std::lock_guard lock(spare_images_mutex);
  std::erase_if(spare_images, [&](const auto& image) { return ++image->idle > patience; });
}

}  // namespace tine
