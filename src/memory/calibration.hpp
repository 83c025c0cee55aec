#pragma once

#include <string>

namespace tine {

/// What one 4 KiB of memory costs on this machine, in nanoseconds.
struct MemoryCosts {
  double first_touch;       ///< Faulting in a fresh small page.
  double huge_first_touch;  ///< The same share of a huge page.
  double copy;              ///< Copying it between huge pages.
  double fork;              ///< Its share of a fork(), as a small page.
  double copy_on_write;     ///< The first write to a small page that a child shares.
};

/// Takes some tens of milliseconds, and forks a child that does nothing. Throws if it cannot.
MemoryCosts measure_memory_costs();

/// What to set, if neither reserved nor transparent huge pages are to be had; else empty.
std::string huge_page_warning();

}  // namespace tine
