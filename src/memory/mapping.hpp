#pragma once

#include <cstddef>
#include <span>
#include <utility>

namespace tine {

constexpr size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }
constexpr size_t round_down(size_t size, size_t unit) { return size / unit * unit; }

/// Owns anonymous address space, aligned to a huge page. Pages appear when first touched.
class Mapping {
 public:
  enum class Pages : unsigned char {
    Small,
    Huge,          ///< Transparent huge pages, where the kernel has them.
    ReservedHuge,  ///< From the hugetlb pool if all can be touched at once, else as Huge.
  };

  Mapping() = default;
  /// Throws 53200. Reserved pages are placed at once, preferably on `node`.
  Mapping(size_t size, Pages pages, int node = 0);
  Mapping(Mapping&& other) noexcept { *this = std::move(other); }
  Mapping& operator=(Mapping&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Mapping();

  char* data() const { return data_; }
  size_t size() const { return size_; }
  bool contains(const char* address) const { return address >= data_ && address < data_ + size_; }

 private:
  char* data_ = nullptr;
  size_t size_ = 0;
};

/// Zeroed memory for one large buffer, on huge pages where they fit into it. Throws 53200.
void* map_buffer(size_t size);
void* remap_buffer(void* buffer, size_t old_size, size_t new_size);
void unmap_buffer(void* buffer, size_t size) noexcept;

/// Whether children get these pages. Returns false if the kernel refuses.
bool set_inherited(char* address, size_t size, bool inherited);
/// Faults pages in without changing their contents, where the kernel can.
void populate_pages(char* address, size_t size);
void release_pages(char* address, size_t size);
/// Those that lie wholly inside `range`.
void release_pages_within(std::span<char> range);

}  // namespace tine
