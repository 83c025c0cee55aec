#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "memory/block.hpp"
#include "observer/backends/page_bits.hpp"

namespace tine::observer {

/// The names that AccessObserver takes.
std::vector<std::string> observer_names();

/// The source of access information that the user chose. Undo records always tell of writes; page
/// bits, if there are any, speak for the `paged` vectors under watch.
class AccessObserver {
 public:
  /// Keeps some memory alive and observed.
  class Watch {
   public:
    Watch(PageBits& bits, std::shared_ptr<const Block> memory);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch();

    const Block* memory() const { return memory_.get(); }
    /// Since the last call; nothing if the kernel refused to watch.
    PageCounts collect() { return watching_ ? bits_.collect(range()) : PageCounts{}; }

   private:
    PageRange range() const;

    PageBits& bits_;
    std::shared_ptr<const Block> memory_;
    bool watching_;
  };

  /// Throws if the name is unknown, or its back end does not work here.
  explicit AccessObserver(std::string_view name);

  /// What "auto" came to.
  std::string_view name() const;
  bool is_off() const { return off_; }
  /// Null for "undo" and "off".
  PageBits* page_bits() const { return bits_.get(); }
  bool sees_reads() const { return bits_ && bits_->sees_reads(); }
  /// Whether quiet vectors are moved to small pages to be watched before they freeze. That costs a
  /// page fault for every 4 KiB, so "auto" does it only to learn about reads.
  bool wants_small_pages() const { return bits_ && (named_ || sees_reads()); }

 private:
  std::unique_ptr<PageBits> bits_;
  bool off_;
  bool named_;
};

}  // namespace tine::observer
