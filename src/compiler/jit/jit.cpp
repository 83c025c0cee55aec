#include "compiler/jit/jit.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <string>
#include <utility>

#include "base/error.hpp"
#include "base/parallel.hpp"
#include "base/transaction_cores.hpp"
#include "compiler/fast/assembly.hpp"

namespace tine::compiler::jit {

Jit::Jit(bool perf_map) {
  if (!perf_map) return;
  const std::string path = fmt::format("/tmp/perf-{}.map", ::getpid());
  perf_map_.reset(
      ::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600));
  if (!perf_map_) throw system_error("create " + path);
}

Jit::~Jit() { stop(); }

runtime::CodeArena::Allocation Jit::install_fast(const ir::Module& module) {
  return publish(module.functions(), fast::assemble(*arena_, module), " (fast tier)");
}

runtime::CodeArena::Allocation Jit::install_optimized(
    const ir::Module& module, std::span<const ir::Module::Entry> functions) {
  std::unique_ptr<Emitter> emitter = borrow_emitter();
  LinkedCode code = link(*arena_, emitter->emit(module, functions), functions);
  return_emitter(std::move(emitter));
  return publish(functions, std::move(code), "");
}

runtime::CodeArena::Allocation Jit::publish(std::span<const ir::Module::Entry> functions,
                                            LinkedCode code, std::string_view tier) const {
  if (perf_map_) describe_for_perf(functions, code, tier);
  for (size_t i = 0; i < functions.size(); ++i)
    functions[i].slot->address.store(code.addresses[i], std::memory_order_release);
  return std::move(code.memory);
}

std::unique_ptr<Emitter> Jit::borrow_emitter() {
  std::unique_lock lock(mutex_);
  if (idle_emitters_.empty()) {
    lock.unlock();
    return std::make_unique<Emitter>();
  }
  std::unique_ptr<Emitter> emitter = std::move(idle_emitters_.back());
  idle_emitters_.pop_back();
  return emitter;
}

void Jit::return_emitter(std::unique_ptr<Emitter> emitter) {
  constexpr size_t kMostIdleEmitters = 16;
  const std::lock_guard lock(mutex_);
  if (idle_emitters_.size() < kMostIdleEmitters) idle_emitters_.push_back(std::move(emitter));
}

void Jit::describe_for_perf(std::span<const ir::Module::Entry> functions, const LinkedCode& code,
                            std::string_view tier) const {
  std::string lines;
  for (size_t i = 0; i < code.addresses.size(); ++i) {
    const auto* begin = static_cast<const char*>(code.addresses[i]);
    const char* end = code.memory.executable() + code.memory.size();
    for (const void* other : code.addresses) {
      if (other > begin) end = std::min(end, static_cast<const char*>(other));
    }
    lines += fmt::format("{:x} {:x} {}{}\n", reinterpret_cast<uintptr_t>(begin), end - begin,
                         functions[i].name, tier);
  }
  // A profile without some names is no reason to fail a statement.
  std::ignore = ::write(perf_map_.get(), lines.data(), lines.size());
}

void Jit::enqueue(std::function<void()> job) {
  const std::lock_guard lock(mutex_);
  if (stopped_) return;
  if (!background_.joinable()) background_ = std::thread([this] { work(); });
  jobs_.push_back(std::move(job));
  changed_.notify_all();
}

void Jit::wait_until_idle() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return jobs_.empty() && !working_; });
}

void Jit::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
    jobs_.clear();
    changed_.notify_all();
  }
  if (background_.joinable()) background_.join();
}

void Jit::work() {
  sigset_t all_signals;
  ::sigfillset(&all_signals);
  ::pthread_sigmask(SIG_BLOCK, &all_signals, nullptr);
  ::pthread_setname_np(::pthread_self(), "tine-optimizer");
  yield_to_transactions();

  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return stopped_ || !jobs_.empty(); });
    if (stopped_) return;
    const std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    working_ = true;
    lock.unlock();
    {
      const AwayFromTransactions away;
      job();
    }
    lock.lock();
    working_ = false;
    changed_.notify_all();
  }
}

}  // namespace tine::compiler::jit
