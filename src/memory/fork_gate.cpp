#include "memory/fork_gate.hpp"

#include <mutex>

#include "base/scope_exit.hpp"
#include "memory/spin_lock.hpp"

namespace tine {
namespace {

/// Visitors are reused but never freed, so the list is read without a lock.
std::atomic<ForkGate::Visitor*> first_visitor{nullptr};
std::mutex closer_mutex;

ForkGate::Visitor& take_visitor() {
  for (ForkGate::Visitor* visitor = first_visitor.load(); visitor; visitor = visitor->next)
    if (!visitor->taken.exchange(true)) return *visitor;
  auto* visitor = new ForkGate::Visitor;
  visitor->next = first_visitor.load();
  while (!first_visitor.compare_exchange_weak(visitor->next, visitor)) {
  }
  return *visitor;
}

}  // namespace

ForkGate::Visitor& ForkGate::enrol() {
  static thread_local const ScopeExit leave([] {
    if (current_) std::exchange(current_, nullptr)->taken.store(false);
  });
  current_ = &take_visitor();
  return *current_;
}

void ForkGate::wait_until_open(Visitor& visitor) {
  do {
    visitor.crossings.fetch_add(1);  // Steps out, since the closer is waiting for that.
    closed_.wait(true);
    visitor.crossings.fetch_add(1);  // Steps in, before looking again.
  } while (closed_.load());
}

void ForkGate::close() {
  closer_mutex.lock();
  closed_.store(true);
  synchronize();
  ++visitor().depth;  // The closer's own passes then nest, and do not wait for the gate.
}

void ForkGate::open() {
  --visitor().depth;
  closed_.store(false);
  closed_.notify_all();
  closer_mutex.unlock();
}

void ForkGate::synchronize() {
  for (const Visitor* visitor = first_visitor.load(); visitor; visitor = visitor->next) {
    const uint64_t crossings = visitor->crossings.load();
    if (crossings % 2 == 0) continue;
    for (Backoff backoff; visitor->crossings.load() == crossings;) backoff.pause();
  }
}

}  // namespace tine
