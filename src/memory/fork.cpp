#include "memory/fork.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <new>
#include <span>
#include <vector>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"
#include "memory/bulk_copy.hpp"
#include "memory/fork_gate.hpp"
#include "memory/pools.hpp"

namespace tine {

struct ForkImage {
  /// Whole huge pages that the child lacks, and where in the staging area their copy lies.
  struct Piece {
    std::span<char> origin;
    size_t offset;
  };

  ~ForkImage() { refund_memory(charged); }

  /// Makes room for `size` bytes in place of the last copy.
  void reset(size_t size) {
    pieces.clear();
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
  size_t charged = 0;  ///< The most that was ever copied, and so about what is resident.
  unsigned idle = 0;
};

namespace {

constexpr size_t kMostSpareImages = 3;

std::mutex spare_images_mutex;
std::vector<std::unique_ptr<ForkImage>> spare_images;
std::atomic<uint64_t> fork_count{0};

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
    pools->frozen.mutex().lock();
    pools->copied.mutex().lock();
  }
}

void unlock_staged_arenas() {
  for (const auto& pools : node_pools()) {
    pools->copied.mutex().unlock();
    pools->frozen.mutex().unlock();
  }
}

/// Lays out the image, and calls `transfer(to, from)` for every range that belongs in it.
void fill_image(ForkImage& image, FunctionRef<void(char*, std::span<char>)> transfer) {
  size_t size = 0;
  for (const auto& pools : node_pools()) {
    size += kHugePageSize;
    for (const std::span<char> extent : pools->copied.extents()) size += extent.size();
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
      char* const copy = image.add_piece(extent);
      pools->copied.for_each_allocated(
          extent, [&](std::span<char> used) { add(copy + (used.data() - extent.data()), used); });
    }
  }
  if (image.copied > image.charged) {
    charge_memory(image.copied - image.charged);
    image.charged = image.copied;
  }
}

}  // namespace

void warm_up_fork() {
  std::unique_ptr<ForkImage> image = take_image();
  std::vector<std::span<char>> targets;
  try {
    lock_staged_arenas();
    const ScopeExit unlock(unlock_staged_arenas);
    fill_image(*image,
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
  lock_staged_arenas();
  ScopeExit unlock(unlock_staged_arenas);
  BulkCopy copy;
  fill_image(*image, [&](char* to, std::span<char> from) { copy.add(to, from); });
  copy.run();
  if (!set_inherited(image->staging.data(), image->size(), true))
    throw system_error("pass memory to a snapshot process");
  unlock.dismiss();
  ++fork_count;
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
  refund_memory(memory_in_use(Placement::Query));
}

void after_fork(ForkImage* image) noexcept {
  set_inherited(image->staging.data(), image->size(), false);
  unlock_staged_arenas();
}

void child_exited(ForkImage* image) noexcept {
  std::unique_ptr<ForkImage> owned(image);
  const bool oversized = image->charged > 2 * image->copied + 8 * kHugePageSize;
  if (!oversized) keep_image(std::move(owned));
}

size_t copied_bytes(const ForkImage& image) { return image.copied; }
uint64_t forks_so_far() { return fork_count; }

void trim_staging_areas(unsigned patience) {
  const std::lock_guard lock(spare_images_mutex);
  std::erase_if(spare_images, [&](const auto& image) { return ++image->idle > patience; });
}

}  // namespace tine
