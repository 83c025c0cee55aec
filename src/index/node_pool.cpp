#include "index/node_pool.hpp"

#include <algorithm>
#include <array>
#include <mutex>
#include <new>
#include <utility>
#include <vector>

#include "base/scope_exit.hpp"
#include "memory/block.hpp"

namespace tine::index {
namespace {

constexpr size_t kSizeClasses = kMaxNodeSize / kNodeGranule + 1;
/// Threads trade memory with the depot in batches of about this size.
constexpr size_t kBatchBytes = size_t{16} << 10;

struct FreeNode {
  FreeNode* next;
  FreeNode* next_batch;  ///< In the first node of a batch in the depot.
};

size_t size_class_of(size_t size) { return (size + kNodeGranule - 1) / kNodeGranule; }
size_t batch_size(size_t size_class) { return kBatchBytes / (size_class * kNodeGranule); }

/// The memory that no thread holds, and the source of more.
class Depot {
 public:
  FreeNode* take_batch(size_t size_class) {
    const std::lock_guard lock(mutex_);
    FreeNode* batch = batches_[size_class];
    if (!batch) return nullptr;
    batches_[size_class] = batch->next_batch;
    new_batches_ -= new_batches_ > 0;
    return batch;
  }

  void put_batch(size_t size_class, FreeNode* batch) {
    const std::lock_guard lock(mutex_);
    batch->next_batch = std::exchange(batches_[size_class], batch);
    ++new_batches_;
  }

  /// Each new batch has a region to itself, so that a node that stays keeps little from going.
  char* add_region(size_t size) {
    Block block(Placement::Private, size);
    const std::lock_guard lock(mutex_);
    regions_ = new Region{std::move(block), regions_};
    ++region_count_;
    return regions_->block.data();
  }

  bool has_much_unused() {
    constexpr size_t kLeastBatches = 128;
    const std::lock_guard lock(mutex_);
    return new_batches_ >= std::max(kLeastBatches, region_count_ / 8);
  }

  /// It works on lists taken from the depot, so that allocation goes on meanwhile. Nodes on a
  /// thread's shelf count as used.
  void release_unused() {
    const std::unique_lock turn(release_mutex_, std::try_to_lock);
    if (!turn) return;
    std::vector<Region*> regions;
    const Batches taken = take_all(regions);
    std::ranges::sort(regions, {}, &Region::begin);
    const auto region_of = [&](const FreeNode* node) -> Region& {
      const auto* const address = reinterpret_cast<const char*>(node);
      return **std::prev(std::ranges::upper_bound(regions, address, {}, &Region::begin));
    };
    for_each_node(taken, [&](size_t size_class, const FreeNode* node) {
      region_of(node).free_bytes += size_class * kNodeGranule;
    });

    Batches kept{};
    std::array<size_t, kSizeClasses> counts{};
    for_each_node(taken, [&](size_t size_class, FreeNode* node) {
      if (region_of(node).is_unused()) return;
      FreeNode* const open = kept[size_class];
      const bool starts_batch = counts[size_class]++ % batch_size(size_class) == 0;
      *node = starts_batch ? FreeNode{nullptr, open} : FreeNode{open, open->next_batch};
      kept[size_class] = node;
    });
    put_back_and_release(kept);
  }

 private:
  /// Those in use are never released, so that trees with static lifetime stay valid to the end.
  struct Region {
    const char* begin() const { return block.data(); }
    bool is_unused() const { return free_bytes == block.size(); }

    Block block;
    Region* previous;
    size_t free_bytes = 0;  ///< As release_unused() counts them.
  };
  using Batches = std::array<FreeNode*, kSizeClasses>;

  /// `visit` may overwrite the node.
  template <class Visit>
  static void for_each_node(const Batches& batches, Visit visit) {
    for (size_t size_class = 0; size_class < kSizeClasses; ++size_class) {
      for (FreeNode* batch = batches[size_class]; batch;) {
        for (FreeNode* node = std::exchange(batch, batch->next_batch); node;)
          visit(size_class, std::exchange(node, node->next));
      }
    }
  }

  Batches take_all(std::vector<Region*>& regions) {
    const std::lock_guard lock(mutex_);
    for (Region* region = regions_; region; region = region->previous) {
      region->free_bytes = 0;
      regions.push_back(region);
    }
    new_batches_ = 0;
    return std::exchange(batches_, {});
  }

  void put_back_and_release(const Batches& kept) {
    const std::lock_guard lock(mutex_);
    for (size_t size_class = 0; size_class < kSizeClasses; ++size_class) {
      FreeNode** end = &batches_[size_class];
      while (*end) end = &(*end)->next_batch;
      *end = kept[size_class];
    }
    for (Region** link = &regions_; *link;) {
      if ((*link)->is_unused()) {
        delete std::exchange(*link, (*link)->previous);
        --region_count_;
      } else {
        link = &(*link)->previous;
      }
    }
  }

  std::mutex mutex_;
  Region* regions_ = nullptr;
  size_t region_count_ = 0;
  Batches batches_{};
  size_t new_batches_ = 0;  ///< Put, and not taken again, since the last release.
  std::mutex release_mutex_;
};

constinit Depot depot;

/// One thread's memory of one size.
struct Shelf {
  FreeNode* ready;  ///< What allocation takes once `freed` is empty.
  FreeNode* freed;  ///< Goes to the depot when it makes a batch, so a collector hoards nothing.
  size_t freed_count;
};

constinit thread_local Shelf shelves[kSizeClasses] = {};

void return_shelves() {
  for (size_t size_class = 0; size_class < kSizeClasses; ++size_class) {
    const Shelf shelf = std::exchange(shelves[size_class], {});
    if (shelf.ready) depot.put_batch(size_class, shelf.ready);
    if (shelf.freed) depot.put_batch(size_class, shelf.freed);
  }
}

void return_shelves_at_thread_exit() {
  static thread_local const ScopeExit give_back([] { return_shelves(); });
}

FreeNode* fetch_batch(size_t size_class) {
  return_shelves_at_thread_exit();
  if (FreeNode* batch = depot.take_batch(size_class)) return batch;
  const size_t size = size_class * kNodeGranule, count = batch_size(size_class);
  char* memory = depot.add_region(count * size);
  FreeNode* batch = nullptr;
  for (size_t i = count; i-- > 0;) batch = new (memory + i * size) FreeNode{batch, nullptr};
  return batch;
}

}  // namespace

void* allocate_node(size_t size) {
  const size_t size_class = size_class_of(size);
  Shelf& shelf = shelves[size_class];
  if (shelf.freed) {
    --shelf.freed_count;
    return std::exchange(shelf.freed, shelf.freed->next);
  }
  if (!shelf.ready) shelf.ready = fetch_batch(size_class);
  return std::exchange(shelf.ready, shelf.ready->next);
}

void free_node(void* memory, size_t size) noexcept {
  const size_t size_class = size_class_of(size);
  Shelf& shelf = shelves[size_class];
  if (!shelf.freed) return_shelves_at_thread_exit();
  shelf.freed = new (memory) FreeNode{shelf.freed, nullptr};
  if (++shelf.freed_count * size < kBatchBytes) return;
  depot.put_batch(size_class, std::exchange(shelf.freed, nullptr));
  shelf.freed_count = 0;
}

void release_unused_nodes() {
  if (!depot.has_much_unused()) return;
  // The last nodes of a tree that this thread has freed lie all over its regions.
  return_shelves();
  depot.release_unused();
}

}  // namespace tine::index
