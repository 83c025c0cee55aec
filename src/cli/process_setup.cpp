#include "cli/process_setup.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "base/error.hpp"

namespace tine::cli {
namespace {

/// A closed one would go to the next file opened, and messages would be written into the log. The
/// stand-in is opened the wrong way round, so that using it still fails.
void occupy_standard_descriptors() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) >= 0) continue;
    if (open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) != descriptor)
      throw system_error("open /dev/null");
  }
}

/// The usual soft limit of 1,024 is less than the connections and their snapshots may need.
void raise_descriptor_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

void set_up_process() {
  occupy_standard_descriptors();
  raise_descriptor_limit();
  // A file that reaches RLIMIT_FSIZE is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace tine::cli
