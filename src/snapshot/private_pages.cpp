#include "snapshot/private_pages.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

namespace tine::snapshot {
namespace {

struct AnonymousPages {
  size_t mapped = 0;
  size_t share = 0;  ///< Each page divided by the number of processes that map it.
};

AnonymousPages anonymous_pages_of(pid_t process) {
  AnonymousPages found;
  std::ifstream usage(fmt::format("/proc/{}/smaps_rollup", process));
  for (std::string word; usage >> word;) {
    if (word == "Anonymous:") usage >> found.mapped;
    if (word == "Pss_Anon:") usage >> found.share;
  }
  return {found.mapped << 10, found.share << 10};
}

}  // namespace

size_t bytes_only_in(std::span<const pid_t> children) {
  const AnonymousPages own = anonymous_pages_of(getpid());
  size_t all = own.share;
  for (const pid_t child : children) all += anonymous_pages_of(child).share;
  return all - std::min(all, own.mapped);
}

}  // namespace tine::snapshot
