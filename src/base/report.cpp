#include "base/report.hpp"

#include <unistd.h>

#include <cerrno>
#include <csignal>

namespace tine {

void write_to_stderr(std::string_view text) noexcept {
  // A pipe without a reader raises SIGPIPE, which commands that write results still want to end by.
  sigset_t broken_pipe;
  sigset_t before;
  sigemptyset(&broken_pipe);
  sigaddset(&broken_pipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
  while (!text.empty()) {
    const ssize_t written = TEMP_FAILURE_RETRY(write(STDERR_FILENO, text.data(), text.size()));
    if (written <= 0) break;
    text.remove_prefix(written);
  }
  const timespec at_once{};
  if (!text.empty()) sigtimedwait(&broken_pipe, nullptr, &at_once);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

}  // namespace tine
