#include "runtime/execution.hpp"

#include <atomic>
#include <utility>

#include "base/scope_exit.hpp"
#include "memory/numa.hpp"
#include "runtime/change/foreign_keys.hpp"

namespace tine::runtime {

Execution::Execution()
    : own_foreign_keys_(std::make_unique<ForeignKeyChecks>()),
      foreign_keys_(own_foreign_keys_.get()) {}

Execution::Execution(ForeignKeyChecks& outer_keys) : foreign_keys_(&outer_keys) {}
Execution::~Execution() = default;

Outcome Execution::run(ProgramHandle program) {
  while (workers_.size() < worker_count()) {
    auto added = std::make_unique<Worker>();
    added->execution = this;
    added->index = static_cast<uint32_t>(workers_.size());
    workers_.push_back(std::move(added));
  }
  counters_.assign(program.counters, 0);
  times_.assign(program.counters, 0);
  morsels_.assign(program.counters > 0 ? numa_node_count() : 0, {});
  rows = 0;
  call_depth = 0;
  is_failing_.store(false, std::memory_order_relaxed);

  const InterruptScope interruptible(context.interrupt);
  const ScopeExit cleanup([this] { finish(); });
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = program.parallel ? Clock::now() : Clock::time_point();
  time_in_parallel = {};
  const Status status = program.entry->call(&worker(0), nullptr);
  if (program.parallel) program.entry->add_time(Clock::now() - start - time_in_parallel);
  throw_if_failed(status);
  return {rows, status == Status::RolledBack};
}

Execution& Execution::nested() {
  if (!nested_) nested_.reset(new Execution(*foreign_keys_));
  nested_->context = context;
  nested_->context.sink = nullptr;
  return *nested_;
}

void Execution::count_rows(uint32_t number, uint64_t count) noexcept {
  if (number < counters_.size())
    std::atomic_ref(counters_[number]).fetch_add(count, std::memory_order_relaxed);
}

void Execution::add_time(uint32_t number, uint64_t nanoseconds) noexcept {
  if (number < times_.size())
    std::atomic_ref(times_[number]).fetch_add(nanoseconds, std::memory_order_relaxed);
}

void Execution::count_morsel(uint32_t node_of_data) noexcept {
  if (node_of_data >= morsels_.size()) return;
  NodeMorsels& counts = morsels_[node_of_data];
  ++std::atomic_ref(counts.all);
  if (std::cmp_equal(current_numa_node(), node_of_data)) ++std::atomic_ref(counts.local);
}

size_t Execution::context_offset() {
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Winvalid-offsetof"  // It has no virtual base, which is enough.
  return offsetof(Execution, context);
#pragma GCC diagnostic pop
}

void Execution::finish() noexcept {
  for (const auto& each : workers_) each->reset();
  variables.reset();
  if (!is_nested() && !foreign_keys_->empty()) foreign_keys_->clear();
}

}  // namespace tine::runtime
