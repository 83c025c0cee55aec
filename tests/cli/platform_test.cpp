#include "cli/platform.hpp"

#include <cpuid.h>
#include <gtest/gtest.h>

#include <cerrno>

#include "base/error.hpp"

namespace tine::cli {
namespace {

Error refusal_of(const Platform& platform) {
  try {
    require_supported(platform);
  } catch (const Error& error) {
    return error;
  }
  return internal_error("it was accepted");
}

TEST(Platform, ThisMachineIsSupported) { EXPECT_NO_THROW(require_supported(Platform::detect())); }

TEST(Platform, AnOldProcessorIsToldWhatItLacks) {
  const unsigned core_2 = bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_CMPXCHG16B;
  const Error error = refusal_of({.missing_instructions = Platform::missing_from(core_2)});
  EXPECT_EQ(error.state, sqlstate::kFeatureNotSupported);
  EXPECT_EQ(error.detail, "Tine needs x86-64-v2, of which it lacks SSE4.2, POPCNT.");
}

TEST(Platform, AKernelIsJudgedByItsCallsAndNotByItsVersion) {
  EXPECT_NO_THROW(require_supported({.kernel_release = "4.18.0-backports"}));
  const Error error = refusal_of({.kernel_release = "5.4.0", .close_range_error = ENOSYS});
  EXPECT_EQ(error.state, sqlstate::kFeatureNotSupported);
  EXPECT_EQ(error.message, "this kernel (Linux 5.4.0) is not supported");
}

}  // namespace
}  // namespace tine::cli
