#include "bench/common/progress.hpp"

#include <unistd.h>

#include <cstdio>

namespace tine::bench {

Progress::Progress() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

void Progress::show(const std::string& status) const {
  if (!on_terminal_) return note(status);
  clear();
  std::fputs(status.c_str(), stderr);
}

void Progress::note(const std::string& text) const {
  clear();
  std::fputs((text + '\n').c_str(), stderr);
}

void Progress::clear() const {
  if (on_terminal_) std::fputs("\r\x1b[K", stderr);
}

}  // namespace tine::bench
