#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "base/file_descriptor.hpp"
#include "compiler/ir/module.hpp"
#include "compiler/jit/emitter.hpp"
#include "compiler/jit/linker.hpp"
#include "runtime/code_arena.hpp"

namespace tine::compiler::jit {

/// Compiles modules into a code arena, on the caller's thread or in the background. Thread-safe.
class Jit {
 public:
  explicit Jit(bool perf_map);
  Jit(const Jit&) = delete;
  Jit& operator=(const Jit&) = delete;
  ~Jit();

  const std::shared_ptr<runtime::CodeArena>& arena() const { return arena_; }

  // These point the slots of functions at new code, which lasts as long as the result.
  runtime::CodeArena::Allocation install_fast(const ir::Module& module);
  runtime::CodeArena::Allocation install_optimized(const ir::Module& module,
                                                   std::span<const ir::Module::Entry> functions);

  /// Runs `job`, which must not throw, on the background thread; after stop(), never.
  void enqueue(std::function<void()> job);
  void wait_until_idle();
  /// Drops the queued jobs and waits for the running one.
  void stop();

 private:
  std::unique_ptr<Emitter> borrow_emitter();
  void return_emitter(std::unique_ptr<Emitter> emitter);
  runtime::CodeArena::Allocation publish(std::span<const ir::Module::Entry> functions,
                                         LinkedCode code, std::string_view tier) const;
  void describe_for_perf(std::span<const ir::Module::Entry> functions, const LinkedCode& code,
                         std::string_view tier) const;
  void work();

  std::shared_ptr<runtime::CodeArena> arena_ = std::make_shared<runtime::CodeArena>();
  FileDescriptor perf_map_;

  std::mutex mutex_;
  std::vector<std::unique_ptr<Emitter>> idle_emitters_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> jobs_;
  bool working_ = false;
  bool stopped_ = false;
  std::thread background_;  ///< Started by the first job.
};

}  // namespace tine::compiler::jit
