#pragma once

#include "base/interrupt.hpp"
#include "runtime/dispatcher.hpp"
#include "runtime/schedule/core_gate.hpp"
#include "runtime/schedule/crew.hpp"
#include "runtime/schedule/seat.hpp"

namespace tine::runtime {

class MorselQueue;

/// Runs one query's morsels on as many threads of a crew as its seat is granted cores. The thread
/// that makes it leads the crew, waits for a core, and keeps that between steps.
class ParallelDispatcher final : public Dispatcher {
 public:
  ParallelDispatcher(Crew& crew, Seat& seat, Interrupt& interrupt);

  uint32_t worker_count() const override { return crew_.size(); }
  void run(const Morsels& morsels, Task task) override;
  void give_way() override { gate_.give_way(); }
  void wait_without_core(FunctionRef<void()> wait) override;

 private:
  void run_alone(const Morsels& morsels, Task task);
  void work(uint32_t worker, MorselQueue& queue, Task task);

  Crew& crew_;
  Seat& seat_;
  CoreGate gate_;
};

}  // namespace tine::runtime
