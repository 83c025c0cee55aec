#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

namespace tine::observer {

/// Whole small pages of private, anonymous, writable memory: a Block of `paged` placement.
using PageRange = std::span<char>;

struct PageCounts {
  bool operator==(const PageCounts&) const = default;

  size_t accessed = 0;  ///< Read or written; only the written ones unless sees_reads().
  size_t written = 0;
};

/// Tells which pages this process has used. The answers are hints: an access that races a call may
/// be missed, and a page may be counted that nobody touched. What a forked child does never counts.
///
/// One thread calls it at a time, while any may use the memory.
class PageBits {
 public:
  virtual ~PageBits() = default;

  virtual std::string_view name() const = 0;
  virtual bool sees_reads() const = 0;

  /// Starts from "nothing accessed". False if the kernel refuses; the range is then not watched.
  /// System calls must not be given watched memory, since under `mprotect` they fail with EFAULT.
  [[nodiscard]] virtual bool watch(PageRange range) = 0;

  /// Counts the pages used since watch() or the last call, in a watched range or part of one.
  /// If that fails, it counts all as written.
  virtual PageCounts collect(PageRange range) = 0;

  /// Due before the memory is freed, and before this object is.
  virtual void unwatch(PageRange range) = 0;
};

/// Cheapest first.
inline constexpr std::string_view kPageBitsNames[] = {"kmod", "userfaultfd", "mprotect"};

/// Throws an Error that says why, if the back end does not work here.
std::unique_ptr<PageBits> open_page_bits(std::string_view name);

}  // namespace tine::observer
