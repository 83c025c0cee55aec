#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <vector>

#include "base/function_ref.hpp"
#include "base/interrupt.hpp"
#include "runtime/schedule/claim.hpp"
#include "runtime/schedule/seat.hpp"

namespace tine::runtime {

/// Shares memory and cores among the queries of all snapshot processes. It lives in the main
/// process, and has no thread: the sessions that wait for their queries keep it going.
class Scheduler {
 public:
  class Ticket;

  /// Make it before any fork, since children must have the seats mapped.
  Scheduler(uint32_t cores, uint32_t workers_per_query);
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  ~Scheduler();

  /// For the view tine_queries. `granted` is no more than `wanted` here.
  std::vector<Claim> list() const;

 private:
  static constexpr size_t kSeats = 4096;

  // All under the mutex.
  void book_time_until(Clock::time_point now);
  void grant_cores(Clock::time_point now);

  const uint32_t cores_;
  const uint32_t workers_per_query_;
  Seat* const seats_;

  mutable std::mutex mutex_;
  std::condition_variable queue_may_move_;
  Claims claims_;
  std::vector<Ticket*> seated_;
  std::vector<Seat*> free_seats_;
  Clock::time_point booked_until_;
};

/// One query's place with the scheduler, from before its admission to its end.
class Scheduler::Ticket {
 public:
  Ticket(Scheduler& scheduler, uint32_t session, Priority priority, size_t bytes);
  Ticket(const Ticket&) = delete;
  Ticket& operator=(const Ticket&) = delete;
  ~Ticket();

  bool is_admitted() const { return is_admitted_; }
  /// Throws if `interrupt` is raised first.
  void await_admission(const Interrupt& interrupt);

  /// Takes a seat, and begins to compete for cores. Null if all seats are taken.
  Seat* sit_down();
  /// Names the interrupt that the query polls, which must live until stand_up().
  void nudge_through(Interrupt& interrupt);
  /// The query's process must have finished with the seat, or be dead.
  void stand_up() noexcept;

  /// Divides the cores anew if that is due. Call it every few milliseconds while seated.
  void tick();
  /// Runs `deliver`, which passes rows on. If that blocks, other queries get this one's cores.
  void with_client(FunctionRef<void()> deliver);

  Claim claim() const;

 private:
  friend class Scheduler;

  bool try_admit();
  void publish_grant();

  Scheduler& scheduler_;
  Claims::iterator claim_;
  bool is_admitted_ = false;
  Seat* seat_ = nullptr;
  Interrupt* query_interrupt_ = nullptr;
};

}  // namespace tine::runtime
