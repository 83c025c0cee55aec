#include "index/node_pool.hpp"

#include <mutex>
#include <new>
#include <utility>

#include "base/scope_exit.hpp"
#include "memory/block.hpp"

namespace tine::index {
namespace {

constexpr size_t kSizeClasses = kMaxNodeSize / kNodeGranule + 1;
/// Threads trade memory with the depot in batches of about this size.
constexpr size_t kBatchBytes = size_t{16} << 10;
constexpr size_t kRegionBytes = size_t{256} << 10;

struct FreeNode {
  FreeNode* next;
  FreeNode* next_batch;  ///< In the first node of a batch in the depot.
};

size_t size_class_of(size_t size) { return (size + kNodeGranule - 1) / kNodeGranule; }

/// The memory that no thread holds, and the source of more.
class Depot {
 public:
  FreeNode* take_batch(size_t size_class) {
    const std::lock_guard lock(mutex_);
    FreeNode* batch = batches_[size_class];
    if (batch) batches_[size_class] = batch->next_batch;
    return batch;
  }

  void put_batch(size_t size_class, FreeNode* batch) {
    const std::lock_guard lock(mutex_);
    batch->next_batch = std::exchange(batches_[size_class], batch);
  }

  char* carve(size_t size) {
    constexpr size_t kCacheLine = 64;
    size = (size + kCacheLine - 1) / kCacheLine * kCacheLine;
    const std::lock_guard lock(mutex_);
    if (size > left_) {
      regions_ = new Region{Block(Placement::Private, kRegionBytes), regions_};
      next_ = regions_->block.data();
      left_ = kRegionBytes;
    }
    left_ -= size;
    return std::exchange(next_, next_ + size);
  }

 private:
  /// Never released, so that trees with static lifetime stay valid to the end.
  struct Region {
    Block block;
    Region* previous;
  };

  std::mutex mutex_;
  Region* regions_ = nullptr;
  FreeNode* batches_[kSizeClasses] = {};
  char* next_ = nullptr;
  size_t left_ = 0;
};

constinit Depot depot;

/// One thread's memory of one size.
struct Shelf {
  FreeNode* ready;  ///< What allocation takes once `freed` is empty.
  FreeNode* freed;  ///< Goes to the depot when it makes a batch, so a collector hoards nothing.
  size_t freed_count;
};

constinit thread_local Shelf shelves[kSizeClasses] = {};

void return_shelves_at_thread_exit() {
  static thread_local const ScopeExit give_back([] {
    for (size_t size_class = 0; size_class < kSizeClasses; ++size_class) {
      const Shelf shelf = std::exchange(shelves[size_class], {});
      if (shelf.ready) depot.put_batch(size_class, shelf.ready);
      if (shelf.freed) depot.put_batch(size_class, shelf.freed);
    }
  });
}

FreeNode* fetch_batch(size_t size_class) {
  return_shelves_at_thread_exit();
  if (FreeNode* batch = depot.take_batch(size_class)) return batch;
  const size_t size = size_class * kNodeGranule, count = kBatchBytes / size;
  char* memory = depot.carve(count * size);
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

}  // namespace tine::index
