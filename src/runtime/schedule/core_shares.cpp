#include "runtime/schedule/core_shares.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

namespace tine::runtime {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kTurn{3};
/// Bounds how far back a long query goes. So new queries can take all but about an eighth of the
/// time, however many long ones share that eighth.
constexpr milliseconds kSetbackPerQuery = 8 * kTurn;
/// How much later a query is due for each level of priority below the highest.
constexpr milliseconds kPriorityStep{250};
/// Longer than it takes to pass a piece of a result to a client that keeps up.
constexpr milliseconds kSlowClient{1};

bool is_running(const Claim& claim) { return claim.stage == Claim::Stage::Running; }

}  // namespace

void book_time(Claims& claims, Clock::duration elapsed, Clock::time_point now) {
  const Clock::duration most_setback = std::ranges::count_if(claims, is_running) * kSetbackPerQuery;
  for (Claim& claim : claims) {
    if (!is_running(claim) || claim.is_stalled_for(kSlowClient, now)) continue;
    if (claim.granted == 0) {
      claim.waited_for_cores += elapsed;
      continue;
    }
    claim.ran += elapsed;
    claim.turn += elapsed;
    if (claim.turn < kTurn) continue;
    claim.turn = {};
    claim.due = now + std::min(claim.ran, most_setback);
  }
}

void divide_cores(Claims& claims, uint32_t cores, Clock::time_point now) {
  std::vector<Claim*> order;
  for (Claim& claim : claims) {
    if (is_running(claim)) order.push_back(&claim);
  }
  std::ranges::sort(order, {}, [&](const Claim* claim) {
    return std::tuple(claim->is_stalled_for(kSlowClient, now),
                      claim->due + static_cast<int>(claim->priority) * kPriorityStep,
                      claim->session);
  });
  for (Claim* claim : order) {
    claim->granted = cores;
    if (!claim->is_stalled_for(kSlowClient, now)) cores -= std::min(cores, claim->wanted);
  }
}

}  // namespace tine::runtime
