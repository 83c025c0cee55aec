#pragma once

#include <cstddef>

namespace tine {

/// The limit on what this process has charged. There is none at first.
void set_memory_limit(size_t bytes);
size_t memory_limit();
size_t memory_in_use();

/// A limit that suits this machine's RAM and this process's control group.
size_t default_memory_limit();

/// Counts `bytes` as in use, or throws 53200. Blocks do this themselves.
void charge_memory(size_t bytes);
void refund_memory(size_t bytes) noexcept;

/// Lets this thread exceed the limit, for work that must not fail or that frees memory in the end.
class [[nodiscard]] MemoryOverdraft {
 public:
  MemoryOverdraft();
  MemoryOverdraft(const MemoryOverdraft&) = delete;
  MemoryOverdraft& operator=(const MemoryOverdraft&) = delete;
  ~MemoryOverdraft();
};

}  // namespace tine
