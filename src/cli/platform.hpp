#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tine::cli {

/// What Tine cannot do without. All else (AVX2, AVX-512, huge pages, MADV_POPULATE_WRITE,
/// userfaultfd) is used where it is found.
struct Platform {
  static Platform detect();

  /// The names of the instruction sets of x86-64-v2, which generated code assumes, that are absent.
  static std::vector<std::string_view> missing_from(unsigned cpuid_features);

  std::vector<std::string_view> missing_instructions;
  std::string kernel_release;
  /// The errno of close_range(). Without that call a snapshot process would keep clients' sockets
  /// open and the data directory locked.
  int close_range_error = 0;
};

/// Throws 0A000, and says what is missing.
void require_supported(const Platform& platform);

}  // namespace tine::cli
