#include "runtime/schedule/crew.hpp"

#include <unistd.h>

#include <array>
#include <chrono>
#include <exception>

#include "runtime/schedule/node_pinning.hpp"

namespace tine::runtime {
namespace {

/// Most gaps between steps are shorter than it takes to put a thread to sleep and wake it.
void spin_briefly_until(FunctionRef<bool()> condition) {
  constexpr std::chrono::microseconds kSpin{100};
  const auto end = std::chrono::steady_clock::now() + kSpin;
  while (!condition() && std::chrono::steady_clock::now() < end) __builtin_ia32_pause();
}

}  // namespace

struct Crew::Step {
  FunctionRef<void(uint32_t)> work;
  uint32_t workers;
  std::exception_ptr failure;
};

// Crews begin at different places, so that their leaders do not all share one node.
Crew::Crew(uint32_t size, Pinning pinning)
    : size_(size), pinning_(pinning), first_place_(gettid()), first_helper_(start(1)) {
  pin(0);
}

Crew::~Crew() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    ++steps_;
  }
  step_begun_.notify_all();
}

void Crew::run(uint32_t workers, FunctionRef<void(uint32_t)> work) {
  Step step{work, workers};
  std::unique_lock lock(mutex_);
  open_step_ = &step;
  ++steps_;
  lock.unlock();
  step_begun_.notify_all();
  attempt(step, 0);

  spin_briefly_until([&] { return helping_ == 0; });
  lock.lock();
  open_step_ = nullptr;
  helpers_left_.wait(lock, [&] { return helping_ == 0; });
  if (step.failure) std::rethrow_exception(step.failure);
}

/// Each helper starts two more, so a large crew is complete after a few rounds.
std::jthread Crew::start(uint32_t worker) {
  if (worker >= size_) return {};
  try {
    return std::jthread([this, worker] {
      const std::array others{start(2 * worker), start(2 * worker + 1)};
      pin(worker);
      help(worker);
    });
  } catch (const std::exception&) {
    return {};
  }
}

void Crew::pin(uint32_t worker) const {
  if (pinning_ == Pinning::ToNodes) pin_to_node((first_place_ + worker) % size_, size_);
}

void Crew::help(uint32_t worker) {
  for (uint64_t seen = 0;;) {
    const auto has_news = [&] { return steps_ != seen; };
    spin_briefly_until(has_news);
    std::unique_lock lock(mutex_);
    step_begun_.wait(lock, has_news);
    if (stopping_) return;
    seen = steps_;
    Step* const step = open_step_;
    if (!step || worker >= step->workers) continue;
    ++helping_;
    lock.unlock();
    attempt(*step, worker);
    lock.lock();
    if (--helping_ == 0) helpers_left_.notify_one();
  }
}

void Crew::attempt(Step& step, uint32_t worker) noexcept {
  try {
    step.work(worker);
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!step.failure) step.failure = std::current_exception();
  }
}

}  // namespace tine::runtime
