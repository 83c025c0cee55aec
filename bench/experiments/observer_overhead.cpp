#include <cstring>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "bench/common/random.hpp"
#include "bench/common/statistics.hpp"
#include "bench/experiments/experiment.hpp"
#include "memory/mapping.hpp"
#include "observer/backends/page_bits.hpp"

namespace tine::bench {
namespace {

constexpr int kObserverCycles = 7;

void update_at_random(const Mapping& memory, size_t updates, Random& random) {
  volatile int64_t* const entries = reinterpret_cast<int64_t*>(memory.data());
  const auto count = static_cast<int64_t>(memory.size() / sizeof(int64_t));
  for (size_t i = 0; i < updates; ++i) {
    volatile int64_t& entry = entries[random.between(0, count - 1)];
    entry = entry + 1;
  }
}

std::string_view published_overhead(std::string_view backend) {
  if (backend == "kmod") return "no overhead";
  return backend == "mprotect" ? "94 ms" : "";
}

void measure_backend(Laboratory& laboratory, observer::PageBits& bits, const Mapping& memory,
                     FunctionRef<void()> update) {
  const observer::PageRange range(memory.data(), memory.size());
  if (!bits.watch(range)) throw system_error("watch memory");
  const ScopeExit unwatch([&] { bits.unwatch(range); });
  std::vector<double> updating, collecting;
  for (int cycle = 0; cycle < kObserverCycles; ++cycle) {
    updating.push_back(median_milliseconds(1, update));
    collecting.push_back(median_milliseconds(1, [&] {
      if (bits.collect(range).written == 0) throw internal_error("the observer saw no write");
    }));
  }
  laboratory.results.push_back({fmt::format("updates under {}", bits.name()), median(updating),
                                "ms", published_overhead(bits.name())});
  laboratory.results.push_back(
      {fmt::format("collecting the bits of {}", bits.name()), median(collecting), "ms"});
}

}  // namespace

// 100,000 updates to 10 million entries in each cycle.
void run_observer_overhead(Laboratory& laboratory) {
  const Mapping memory(laboratory.scaled(10'000'000) * sizeof(int64_t), Mapping::Pages::Small);
  std::memset(memory.data(), 1, memory.size());
  Random random{1};
  const auto update = [&] { update_at_random(memory, laboratory.scaled(100'000), random); };
  laboratory.results.push_back(
      {"updates without an observer", median_milliseconds(kObserverCycles, update), "ms", "4 ms"});

  for (const std::string_view name : observer::kPageBitsNames) {
    std::unique_ptr<observer::PageBits> bits;
    try {
      bits = observer::open_page_bits(name);
    } catch (const Error& error) {
      laboratory.progress.note(fmt::format("Leaving out {}: {}", name, error.message));
      continue;
    }
    measure_backend(laboratory, *bits, memory, update);
  }
}

}  // namespace tine::bench
