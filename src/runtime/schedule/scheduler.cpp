#include "runtime/schedule/scheduler.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <utility>

#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "memory/accounting.hpp"
#include "runtime/schedule/admission.hpp"
#include "runtime/schedule/core_shares.hpp"

namespace tine::runtime {
namespace {

constexpr std::chrono::milliseconds kDivisionInterval{1};
/// Nothing announces free memory, or an interrupt.
constexpr std::chrono::milliseconds kAdmissionPoll{10};

Seat* map_seats(size_t count) {
  void* const shared = mmap(nullptr, count * sizeof(Seat), PROT_READ | PROT_WRITE,
                            MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw system_error("map shared memory");
  return new (shared) Seat[count];
}

}  // namespace

Scheduler::Scheduler(uint32_t cores, uint32_t workers_per_query)
    : cores_(cores), workers_per_query_(workers_per_query), seats_(map_seats(kSeats)) {
  seated_.reserve(kSeats);
  for (size_t i = 0; i < kSeats; ++i) free_seats_.push_back(&seats_[i]);
}

Scheduler::~Scheduler() { munmap(seats_, kSeats * sizeof(Seat)); }

std::vector<Claim> Scheduler::list() const {
  const std::lock_guard lock(mutex_);
  std::vector<Claim> claims(claims_.begin(), claims_.end());
  for (Claim& claim : claims) claim.granted = std::min(claim.granted, claim.wanted);
  return claims;
}

void Scheduler::book_time_until(Clock::time_point now) {
  book_time(claims_, now - std::exchange(booked_until_, now), now);
}

void Scheduler::grant_cores(Clock::time_point now) {
  for (const Ticket* ticket : seated_) ticket->claim_->wanted = ticket->seat_->take_demand();
  divide_cores(claims_, cores_, now);
  for (Ticket* ticket : seated_) ticket->publish_grant();
}

Scheduler::Ticket::Ticket(Scheduler& scheduler, uint32_t session, Priority priority, size_t bytes)
    : scheduler_(scheduler) {
  const std::lock_guard lock(scheduler_.mutex_);
  claim_ = scheduler_.claims_.insert(
      scheduler_.claims_.end(),
      {.session = session, .priority = priority, .bytes = bytes, .patient_since = Clock::now()});
  try_admit();
}

Scheduler::Ticket::~Ticket() {
  stand_up();
  const std::lock_guard lock(scheduler_.mutex_);
  scheduler_.claims_.erase(claim_);
  scheduler_.queue_may_move_.notify_all();
}

bool Scheduler::Ticket::try_admit() {
  is_admitted_ = runtime::try_admit(*claim_, scheduler_.claims_, {memory_limit(), memory_left()},
                                    Clock::now());
  return is_admitted_;
}

void Scheduler::Ticket::await_admission(const Interrupt& interrupt) {
  const Clock::time_point start = Clock::now();
  std::unique_lock lock(scheduler_.mutex_);
  while (!is_admitted_ && !try_admit()) {
    interrupt.check();
    scheduler_.queue_may_move_.wait_for(lock, kAdmissionPoll);
    claim_->waited_for_memory = Clock::now() - start;
  }
  scheduler_.queue_may_move_.notify_all();
}

Seat* Scheduler::Ticket::sit_down() {
  const std::lock_guard lock(scheduler_.mutex_);
  if (scheduler_.free_seats_.empty()) return nullptr;
  const Clock::time_point now = Clock::now();
  scheduler_.book_time_until(now);
  seat_ = scheduler_.free_seats_.back();
  scheduler_.free_seats_.pop_back();
  scheduler_.seated_.push_back(this);
  seat_->reset(scheduler_.workers_per_query_);
  claim_->stage = Claim::Stage::Running;
  claim_->due = now;
  scheduler_.grant_cores(now);
  return seat_;
}

void Scheduler::Ticket::nudge_through(Interrupt& interrupt) {
  const std::lock_guard lock(scheduler_.mutex_);
  query_interrupt_ = &interrupt;
}

void Scheduler::Ticket::stand_up() noexcept {
  if (!seat_) return;
  const std::lock_guard lock(scheduler_.mutex_);
  const Clock::time_point now = Clock::now();
  scheduler_.book_time_until(now);
  std::erase(scheduler_.seated_, this);
  scheduler_.free_seats_.push_back(std::exchange(seat_, nullptr));
  query_interrupt_ = nullptr;
  claim_->stage = Claim::Stage::Admitted;
  scheduler_.grant_cores(now);
}

void Scheduler::Ticket::tick() {
  const std::lock_guard lock(scheduler_.mutex_);
  const Clock::time_point now = Clock::now();
  if (now - scheduler_.booked_until_ < kDivisionInterval) return;
  scheduler_.book_time_until(now);
  scheduler_.grant_cores(now);
}

void Scheduler::Ticket::with_client(FunctionRef<void()> deliver) {
  const auto note = [this](std::optional<Clock::time_point> since) {
    const std::lock_guard lock(scheduler_.mutex_);
    claim_->with_client_since = since;
  };
  note(Clock::now());
  const ScopeExit back([&] { note(std::nullopt); });
  deliver();
}

Claim Scheduler::Ticket::claim() const {
  const std::lock_guard lock(scheduler_.mutex_);
  return *claim_;
}

void Scheduler::Ticket::publish_grant() {
  const uint32_t granted = std::min(claim_->granted, scheduler_.workers_per_query_);
  const uint32_t before = seat_->granted.exchange(granted);
  if (granted > before) seat_->ring();
  if (granted < before && query_interrupt_) query_interrupt_->set_nudged(true);
}

}  // namespace tine::runtime
