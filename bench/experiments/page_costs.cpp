#include "bench/experiments/page_costs.hpp"

#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <vector>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"
#include "base/function_ref.hpp"
#include "bench/common/files.hpp"
#include "bench/common/statistics.hpp"
#include "bench/common/stopwatch.hpp"
#include "memory/block.hpp"
#include "memory/mapping.hpp"

namespace tine::bench {
namespace {

/// A forked process that reports one number, then waits for this object to go.
class MeasuringChild {
 public:
  explicit MeasuringChild(FunctionRef<double()> measure) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) throw system_error("create a socket pair");
    channel_.reset(ends[0]);
    const FileDescriptor other_end(ends[1]);
    const Stopwatch stopwatch;
    id_ = fork();
    if (id_ < 0) throw system_error("fork");
    if (id_ == 0) {
      channel_.reset();
      // It starts only when asked, so as not to disturb the timing of the fork.
      double number = 0;
      if (read(ends[1], &number, 1) != 1) _exit(0);
      number = measure();
      _exit(write(ends[1], &number, sizeof number) > 0 && read(ends[1], &number, 1) == 0 ? 0 : 1);
    }
    fork_ms = stopwatch.milliseconds();
  }
  ~MeasuringChild() {
    channel_.reset();
    waitpid(id_, nullptr, 0);
  }

  double ask() const {
    double number = 0;
    if (send(channel_.get(), "?", 1, MSG_NOSIGNAL) != 1 ||
        read(channel_.get(), &number, sizeof number) != sizeof number) {
      throw Error(sqlstate::kSystemError, "the measuring process has died");
    }
    return number;
  }

  double fork_ms = 0;

 private:
  FileDescriptor channel_;
  pid_t id_ = -1;
};

double median_fork_ms() {
  std::vector<double> times(5);
  for (double& time : times) time = MeasuringChild([] { return 0.0; }).fork_ms;
  return median(times);
}

double huge_page_bytes() {
  return 1024 * field_of(read_system_file("/proc/self/smaps_rollup"), "AnonHugePages:");
}

/// Writes or reads a byte every `step`, and returns the milliseconds.
double touch_bytes(const Mapping& memory, size_t step, bool write) {
  volatile char* const bytes = memory.data();
  const size_t size = memory.size();
  const Stopwatch stopwatch;
  for (size_t offset = 0; offset < size; offset += step) {
    if (write) {
      bytes[offset] = 1;
    } else if (bytes[offset] > 1) {
      break;
    }
  }
  return stopwatch.milliseconds();
}

}  // namespace

PageCosts measure_page_costs(PageKind kind, size_t bytes) {
  const double bare_fork_ms = median_fork_ms(), huge_before = huge_page_bytes();
  const Mapping memory(bytes,
                       kind == PageKind::Small ? Mapping::Pages::Small : Mapping::Pages::Huge);
  const bool inherited = kind != PageKind::HugeNotInherited;
  set_inherited(memory.data(), memory.size(), inherited);

  PageCosts costs{};
  costs.first_touch_ms = touch_bytes(memory, kPageSize, true);
  costs.huge_share = (huge_page_bytes() - huge_before) / static_cast<double>(memory.size());
  costs.fork_ms = std::max(0.0, median_fork_ms() - bare_fork_ms);

  constexpr size_t kCacheLine = 64;
  const MeasuringChild child(
      [&] { return inherited ? touch_bytes(memory, kCacheLine, false) : 0; });
  costs.child_scan_ms = child.ask();
  const size_t writes = memory.size() / kHugePageSize;
  costs.write_after_fork_us =
      1000 * touch_bytes(memory, kHugePageSize, true) / static_cast<double>(writes);
  return costs;
}

}  // namespace tine::bench
