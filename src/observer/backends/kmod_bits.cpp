#include <fcntl.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <bit>
#include <cstdint>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"
#include "kmod/tine_pagebits.h"
#include "observer/backends/backends.hpp"

namespace tine::observer {
namespace {

/// The bits that the MMU sets anyway, through the module in kmod/. Accesses cost nothing.
class KmodBits : public PageBits {
 public:
  KmodBits() : device_(open("/dev/" TINE_PAGEBITS_NAME, O_RDONLY | O_CLOEXEC)) {
    if (!device_) {
      throw system_error("open /dev/" TINE_PAGEBITS_NAME)
          .with_hint("Load the module " TINE_PAGEBITS_NAME
                     " and join the group that owns its device.");
    }
    const tine_pagebits_request nothing{.version = TINE_PAGEBITS_VERSION};
    if (ioctl(device_.get(), TINE_PAGEBITS_COLLECT, &nothing) != 0)
      throw system_error("use /dev/" TINE_PAGEBITS_NAME).with_hint("Rebuild the module.");
  }

  std::string_view name() const override { return "kmod"; }
  bool sees_reads() const override { return true; }

  bool watch(PageRange range) override {
    PageCounts earlier;
    return take_bits(range, earlier);
  }
  PageCounts collect(PageRange range) override {
    PageCounts counts;
    return take_bits(range, counts) ? counts : all_written(range);
  }
  void unwatch(PageRange /*range*/) override {}

 private:
  bool take_bits(PageRange range, PageCounts& counts) const {
    constexpr size_t kWords = 64, kPagesPerCall = 64 * kWords;
    for (size_t done = 0; done < pages_in(range); done += kPagesPerCall) {
      uint64_t young[kWords] = {}, dirty[kWords] = {};
      const tine_pagebits_request request{
          .version = TINE_PAGEBITS_VERSION,
          .start = reinterpret_cast<uint64_t>(range.data() + done * kPageSize),
          .pages = std::min(kPagesPerCall, pages_in(range) - done),
          .young = reinterpret_cast<uint64_t>(young),
          .dirty = reinterpret_cast<uint64_t>(dirty)};
      if (ioctl(device_.get(), TINE_PAGEBITS_COLLECT, &request) != 0) return false;
      for (size_t i = 0; i < kWords; ++i) {
        counts.accessed += std::popcount(young[i] | dirty[i]);
        counts.written += std::popcount(dirty[i]);
      }
    }
    return true;
  }

  FileDescriptor device_;
};

}  // namespace

std::unique_ptr<PageBits> open_kmod_bits() { return std::make_unique<KmodBits>(); }

}  // namespace tine::observer
