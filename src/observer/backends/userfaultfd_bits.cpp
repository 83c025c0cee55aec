#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#include <cstdint>
#include <iterator>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"
#include "observer/backends/backends.hpp"

namespace tine::observer {
namespace {

// The interface that Linux 6.7 added, which older kernel headers lack.
constexpr uint64_t kFeatureProtectUnpopulated = 1 << 13;
constexpr uint64_t kFeatureProtectAsync = 1 << 15;
constexpr uint64_t kScanProtectMatching = 1 << 0;
constexpr uint64_t kScanRequireAsync = 1 << 1;
constexpr uint64_t kPageIsWritten = 1 << 1;

struct PageRun {
  uint64_t start, end, categories;
};

struct PagemapScan {
  uint64_t size = sizeof(PagemapScan);
  uint64_t flags, start, end, walk_end, runs, run_count, max_pages;
  uint64_t inverted_categories, required_categories, any_categories, returned_categories;
};

constexpr unsigned long kPagemapScan = _IOWR('f', 16, PagemapScan);

/// Write protection that the kernel lifts by itself. The first write to a page in each cycle takes
/// a minor fault, the same one that copy-on-write would take after a fork.
class UserfaultfdBits : public PageBits {
 public:
  UserfaultfdBits() {
    faults_.reset(static_cast<int>(syscall(SYS_userfaultfd, O_CLOEXEC | UFFD_USER_MODE_ONLY)));
    if (!faults_) throw system_error("create a userfaultfd");
    uffdio_api api{.api = UFFD_API, .features = kFeatureProtectAsync | kFeatureProtectUnpopulated};
    if (ioctl(faults_.get(), UFFDIO_API, &api) != 0) {
      throw system_error("enable asynchronous write protection")
          .with_hint("It needs Linux 6.7 or later.");
    }
    pagemap_.reset(open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC));
    if (!pagemap_) throw system_error("open /proc/self/pagemap");
  }

  std::string_view name() const override { return "userfaultfd"; }
  bool sees_reads() const override { return false; }

  bool watch(PageRange range) override {
    uffdio_register registration{.range = as_kernel_range(range), .mode = UFFDIO_REGISTER_MODE_WP};
    if (ioctl(faults_.get(), UFFDIO_REGISTER, &registration) != 0) return false;
    uffdio_writeprotect protection{as_kernel_range(range), UFFDIO_WRITEPROTECT_MODE_WP};
    if (ioctl(faults_.get(), UFFDIO_WRITEPROTECT, &protection) == 0) return true;
    unwatch(range);
    return false;
  }

  PageCounts collect(PageRange range) override {
    PageRun runs[256] = {};
    const auto start = reinterpret_cast<uint64_t>(range.data());
    PagemapScan scan{.flags = kScanProtectMatching | kScanRequireAsync,
                     .start = start,
                     .end = start + range.size(),
                     .runs = reinterpret_cast<uint64_t>(runs),
                     .run_count = std::size(runs),
                     .required_categories = kPageIsWritten,
                     .returned_categories = kPageIsWritten};
    size_t written = 0;
    for (; scan.start < scan.end; scan.start = scan.walk_end) {
      const int count = ioctl(pagemap_.get(), kPagemapScan, &scan);
      if (count < 0) return all_written(range);
      for (int i = 0; i < count; ++i) written += (runs[i].end - runs[i].start) / kPageSize;
    }
    return {written, written};
  }

  void unwatch(PageRange range) override {
    uffdio_range registered = as_kernel_range(range);
    // If this fails, the pages stay registered, which costs each at most one more fault.
    ioctl(faults_.get(), UFFDIO_UNREGISTER, &registered);
  }

 private:
  static uffdio_range as_kernel_range(PageRange range) {
    return {reinterpret_cast<uint64_t>(range.data()), range.size()};
  }

  FileDescriptor faults_;
  FileDescriptor pagemap_;
};

}  // namespace

std::unique_ptr<PageBits> open_userfaultfd_bits() { return std::make_unique<UserfaultfdBits>(); }

}  // namespace tine::observer
