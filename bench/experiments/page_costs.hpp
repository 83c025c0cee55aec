#pragma once

#include <cstddef>
#include <cstdint>

namespace tine::bench {

enum class PageKind : uint8_t {
  Small,
  Huge,
  HugeNotInherited,
};

/// What some memory costs on this machine, as measured on a mapping of its own.
struct PageCosts {
  double huge_share;  ///< How much of it the kernel really put on huge pages, from 0 to 1.
  double first_touch_ms;
  double fork_ms;              ///< Beyond what a fork takes without it.
  double child_scan_ms;        ///< A new child's first pass over it; 0 if it is not inherited.
  double write_after_fork_us;  ///< The parent's first write to a page, while a child lives.
};

PageCosts measure_page_costs(PageKind kind, size_t bytes);

}  // namespace tine::bench
