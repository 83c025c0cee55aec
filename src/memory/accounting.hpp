#pragma once

#include <cstddef>
#include <cstdint>

// One limit holds for the main process and its snapshot processes together. So that a full
// database can still be read and emptied, each of these may go a little further than the last:
//
//     data              the limit
//     working memory    a sixteenth and 8 MiB more
//     MemoryReserve     an eighth and 32 MiB more
//     MemoryOverdraft   no bound
//
// What snapshot processes keep can pass all these bounds, since the kernel copies a page without
// asking. The main process's statements still get their margin of working memory then.

namespace tine {

/// There is none at first.
void set_memory_limit(size_t bytes);
size_t memory_limit();
size_t memory_in_use();
/// Under the limit.
size_t memory_left();

/// A limit that suits this machine's RAM and this process's control group.
size_t default_memory_limit();

/// Whether less than an eighth of the limit would be left after `more`.
bool memory_is_tight(size_t more = 0);
/// Whether overdrafts have used up the reserve.
bool memory_is_overdrawn();
/// Throws 53200 if they have.
void refuse_overdrawn_memory();
/// How often this process has been refused memory that it could not do without.
uint64_t memory_refusals();

enum class MemoryUse : uint8_t {
  Data,  ///< Rows, indexes, versions, and what is kept for snapshot processes.
  Work,  ///< What ends with its statement.
};

/// Counts `bytes` as in use, or throws 53200. Blocks do this themselves.
void charge_memory(size_t bytes, MemoryUse use = MemoryUse::Work);
void refund_memory(size_t bytes, MemoryUse use = MemoryUse::Work) noexcept;

/// Opens the reserve to this thread, for work that needs a little memory in order to free more.
class [[nodiscard]] MemoryReserve {
 public:
  explicit MemoryReserve(bool open = true);
  MemoryReserve(const MemoryReserve&) = delete;
  MemoryReserve& operator=(const MemoryReserve&) = delete;
  ~MemoryReserve();

 private:
  bool open_;
};

/// Says that this thread can do without what it asks for. So it waits for none, leaves the
/// statements' margin alone, and its refusals cost no one else a snapshot.
class [[nodiscard]] OptionalMemory {
 public:
  OptionalMemory();
  OptionalMemory(const OptionalMemory&) = delete;
  OptionalMemory& operator=(const OptionalMemory&) = delete;
  ~OptionalMemory();
};

/// A MemoryReserve for optional work that soon gives back what it takes. Meanwhile the main
/// process's statements wait for working memory rather than fail.
class [[nodiscard]] MemoryLoan {
 public:
  MemoryLoan();
  MemoryLoan(const MemoryLoan&) = delete;
  MemoryLoan& operator=(const MemoryLoan&) = delete;
  ~MemoryLoan();

 private:
  MemoryReserve reserve_;
  OptionalMemory optional_;
};

/// Lifts the limit for this thread, for work that must not fail. What it takes must be small, or
/// bounded by what was charged before.
class [[nodiscard]] MemoryOverdraft {
 public:
  MemoryOverdraft();
  MemoryOverdraft(const MemoryOverdraft&) = delete;
  MemoryOverdraft& operator=(const MemoryOverdraft&) = delete;
  ~MemoryOverdraft();
};

}  // namespace tine
