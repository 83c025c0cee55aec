#include "engine/execution/plan_cache.hpp"

#include <algorithm>

#include "sql/shape.hpp"

// Destroying a plan frees code and perhaps a table, so each function here lets go of plans only
// after it has released the mutex.

namespace tine::engine {

PlanCache::Buckets::iterator PlanCache::touch(std::string_view key) {
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return buckets_.end();
  buckets_.splice(buckets_.begin(), buckets_, found->second);
  return found->second;
}

PlanPtr PlanCache::find(std::string_view key, const sql::Shape& shape,
                        const SessionState& session) {
  PlanPtr plan;
  const std::lock_guard lock(mutex_);
  const auto bucket = touch(key);
  if (bucket == buckets_.end()) return nullptr;
  std::vector<Candidate>& candidates = bucket->candidates;
  const auto match = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
    shape.fixed_literals(candidate.plan->lifted(), literals_);
    return literals_ == candidate.fixed_literals;
  });
  if (match == candidates.end()) return nullptr;
  plan = match->plan;
  if (fits_session(*plan, session) && !plan->outgrown()) {
    std::rotate(candidates.begin(), match, match + 1);
    return plan;
  }
  candidates.erase(match);
  --plans_;
  return nullptr;
}

void PlanCache::insert(std::string_view key, const sql::Shape& shape, PlanPtr plan) {
  Candidate added{std::move(plan)};
  shape.fixed_literals(added.plan->lifted(), added.fixed_literals);

  Candidate displaced;
  Buckets evicted;
  const std::lock_guard lock(mutex_);
  auto bucket = touch(key);
  if (bucket == buckets_.end()) {
    bucket = buckets_.insert(buckets_.begin(), {std::string(key)});
    by_key_.emplace(bucket->key, bucket);
  }
  std::vector<Candidate>& candidates = bucket->candidates;
  if (candidates.size() == kMaxPlansPerKey) {
    displaced = std::move(candidates.back());
    candidates.pop_back();
    --plans_;
  }
  candidates.insert(candidates.begin(), std::move(added));
  ++plans_;
  while (plans_ > kMaxPlans || buckets_.size() > kMaxPlans) {
    plans_ -= buckets_.back().candidates.size();
    by_key_.erase(buckets_.back().key);
    evicted.splice(evicted.begin(), buckets_, std::prev(buckets_.end()));
  }
}

void PlanCache::clear() {
  Buckets evicted;
  const std::lock_guard lock(mutex_);
  by_key_.clear();
  evicted.swap(buckets_);
  plans_ = 0;
}

}  // namespace tine::engine
