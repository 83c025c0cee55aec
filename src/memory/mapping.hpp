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
    Huge,    ///< Transparent huge pages, where the kernel has them.
    Shared,  ///< Children share them, and a fork copies no page tables. See make_huge_page().
  };

  Mapping() = default;
  /// Throws 53200.
  Mapping(size_t size, Pages pages);
  /// Shared pages from the hugetlb pool, preferably on `node`. Empty unless all can be had at once.
  static Mapping reserved(size_t size, int node);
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
  /// Unmaps all beyond `size`.
  void truncate(size_t size);
  /// For a child: moves the pages to `target`, in place of whatever is there.
  bool move_over(char* target) const;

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
/// Takes them from every process that shares them.
void release_shared_pages(char* address, size_t size);
/// The pages that lie wholly inside `range`.
std::span<char> whole_pages_within(std::span<char> range);

/// Faults in the untouched 2 MiB at `address` of a Shared mapping as one huge page, if there is
/// one.
void make_huge_page(char* address);
/// Whether the kernel can do that at all, which takes Linux 6.1.
bool has_shared_huge_pages();

}  // namespace tine
