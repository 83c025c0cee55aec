#include "runtime/schedule/admission.hpp"

#include <algorithm>

namespace tine::runtime {
namespace {

/// A query that takes no more than the limit divided by this never waits.
constexpr size_t kSmallShare = 64;
/// A client that has read nothing for this long may never do so, and is not waited for.
constexpr std::chrono::seconds kStalledClient{1};
/// Estimates can be wrong and queries endless, so the queue moves at least this often.
constexpr std::chrono::seconds kLongestStandstill{30};

bool is_large(const Claim& claim, MemoryRoom room) {
  return claim.bytes > room.limit / kSmallShare;
}

/// What the others have taken so far counts twice, in their estimates and in `room.left`. That errs
/// on the side of waiting, and covers estimates that are too low.
bool is_worth_waiting(const Claim& claim, const Claims& claims, MemoryRoom room,
                      Clock::time_point now) {
  size_t expected = claim.bytes;
  bool one_will_make_room = false;
  for (const Claim& other : claims) {
    if (other.stage == Claim::Stage::Queued || other.is_stalled_for(kStalledClient, now)) continue;
    expected += other.bytes;
    one_will_make_room |= is_large(other, room);
  }
  return expected > room.left && one_will_make_room;
}

}  // namespace

bool try_admit(Claim& claim, Claims& claims, MemoryRoom room, Clock::time_point now) {
  if (is_large(claim, room)) {
    if (&*std::ranges::find(claims, Claim::Stage::Queued, &Claim::stage) != &claim) return false;
    const bool has_patience = now - claim.patient_since < kLongestStandstill;
    if (has_patience && is_worth_waiting(claim, claims, room, now)) return false;
    for (Claim& other : claims) other.patient_since = now;
  }
  claim.stage = Claim::Stage::Admitted;
  return true;
}

}  // namespace tine::runtime
