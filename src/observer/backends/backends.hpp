#pragma once

#include <memory>

#include "memory/block.hpp"
#include "observer/backends/page_bits.hpp"

namespace tine::observer {

std::unique_ptr<PageBits> open_kmod_bits();
std::unique_ptr<PageBits> open_userfaultfd_bits();
std::unique_ptr<PageBits> open_mprotect_bits();

inline size_t pages_in(PageRange range) { return range.size() / kPageSize; }
/// The answer that is safe when nothing is known.
inline PageCounts all_written(PageRange range) { return {pages_in(range), pages_in(range)}; }

}  // namespace tine::observer
