#include "index/epoch.hpp"

#include <algorithm>
#include <new>
#include <vector>

#include "base/scope_exit.hpp"
#include "index/node_pool.hpp"

namespace tine::index {

/// A thread's announcement and garbage. Participants are never freed: when a thread ends, the next
/// new one takes over its participant, garbage included.
class alignas(64) EpochGuard::Participant {
 public:
  static Participant& acquire() {
    for (Participant* known = first_.load(); known; known = known->next_) {
      if (!known->taken_.exchange(true)) return *known;
    }
    auto* fresh = new Participant;
    while (!first_.compare_exchange_weak(fresh->next_, fresh)) {
    }
    return *fresh;
  }
  void release() { taken_.store(false); }

  void retire(void* memory, size_t size) {
    garbage_.push_back({memory, size, kIdle});
    if (garbage_.size() - stamped_ >= kBatch) collect();
  }

  std::atomic<uint64_t> announced{kIdle};

 private:
  struct Garbage {
    void* memory;
    size_t size;
    uint64_t epoch;  ///< Threads that announce a later one cannot reach the memory.
  };
  static constexpr size_t kBatch = 128;

  static uint64_t oldest_announced() {
    uint64_t oldest = kIdle;
    for (const Participant* other = first_.load(); other; other = other->next_)
      oldest = std::min(oldest, other->announced.load());
    return oldest;
  }

  void collect() {
    const uint64_t ended = current_.fetch_add(1);
    for (size_t i = stamped_; i < garbage_.size(); ++i) garbage_[i].epoch = ended;

    const uint64_t oldest = oldest_announced();
    auto kept = garbage_.begin();
    for (; kept != garbage_.end() && kept->epoch < oldest; ++kept)
      free_node(kept->memory, kept->size);
    garbage_.erase(garbage_.begin(), kept);
    stamped_ = garbage_.size();
  }

  static inline std::atomic<Participant*> first_{nullptr};

  Participant* next_ = nullptr;
  std::atomic<bool> taken_{true};
  std::vector<Garbage> garbage_;
  size_t stamped_ = 0;
};

EpochGuard::Participant& EpochGuard::enrol() {
  static constinit thread_local Participant* participant = nullptr;
  if (!participant) {
    participant = &Participant::acquire();
    local_.announced = &participant->announced;
    static thread_local const ScopeExit leave([] {
      local_.announced = nullptr;
      std::exchange(participant, nullptr)->release();
    });
  }
  return *participant;
}

void EpochGuard::retire(void* memory, size_t size) const noexcept {
  try {
    enrol().retire(memory, size);
  } catch (const std::bad_alloc&) {
    return;  // Losing one node is better than failing a rollback.
  }
}

}  // namespace tine::index
