#include "cli/platform.hpp"

#include <cpuid.h>
#include <fmt/format.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "base/error.hpp"

namespace tine::cli {

std::vector<std::string_view> Platform::missing_from(unsigned cpuid_features) {
  constexpr std::pair<unsigned, std::string_view> kNeeded[] = {
      {bit_SSE3, "SSE3"},     {bit_SSSE3, "SSSE3"},   {bit_SSE4_1, "SSE4.1"},
      {bit_SSE4_2, "SSE4.2"}, {bit_POPCNT, "POPCNT"}, {bit_CMPXCHG16B, "CMPXCHG16B"}};
  std::vector<std::string_view> missing;
  for (const auto& [bit, name] : kNeeded) {
    if ((cpuid_features & bit) == 0) missing.push_back(name);
  }
  return missing;
}

Platform Platform::detect() {
  unsigned unused = 0;
  unsigned features = 0;
  __get_cpuid(1, &unused, &unused, &features, &unused);
  utsname system{};
  uname(&system);
  // The call is tried, since old kernels may have it backported and sandboxes may refuse it. No
  // descriptor has this number.
  return {missing_from(features), system.release, close_range(~0U, ~0U, 0) == 0 ? 0 : errno};
}

void require_supported(const Platform& platform) {
  if (!platform.missing_instructions.empty()) {
    throw not_supported("this processor")
        .with_detail(fmt::format("Tine needs x86-64-v2, of which it lacks {}.",
                                 fmt::join(platform.missing_instructions, ", ")))
        .with_hint("In a virtual machine, choose the processor model \"host\" or \"x86-64-v2\".");
  }
  if (platform.close_range_error != 0) {
    throw not_supported(fmt::format("this kernel (Linux {})", platform.kernel_release))
        .with_detail(fmt::format("The system call close_range failed: {}.",
                                 std::strerror(platform.close_range_error)))
        .with_hint(
            "Tine needs Linux 5.9 or later. In a container, the seccomp profile must allow that "
            "call.");
  }
}

}  // namespace tine::cli
