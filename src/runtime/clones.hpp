#pragma once

namespace tine::runtime {
namespace clones {

template <auto Kernel, class... Args>
[[gnu::target("avx512f,avx512bw,avx512dq,avx512vl,bmi2,popcnt"), gnu::flatten]]
auto with_avx512(Args... args) {
  return Kernel(args...);
}

template <auto Kernel, class... Args>
[[gnu::target("avx2,bmi2,popcnt"), gnu::flatten]] auto with_avx2(Args... args) {
  return Kernel(args...);
}

}  // namespace clones

/// Runs a loop that is written in plain C++ as compiled for the widest instructions that the
/// processor has. The arguments are copied, so that the loop's stores cannot alias them.
template <auto Kernel, class... Args>
auto run_cloned(Args... args) {
  if (__builtin_cpu_supports("avx512vl")) return clones::with_avx512<Kernel>(args...);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
    return clones::with_avx2<Kernel>(args...);
  return Kernel(args...);
}

}  // namespace tine::runtime
