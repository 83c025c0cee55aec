#include "execution/plan_cache.hpp"

#include <algorithm>

#include "execution/session_context.hpp"
#include "memory/accounting.hpp"
#include "parser/shape.hpp"

// Destroying a plan frees code and perhaps a table, so each function here lets go of plans only
// after it has released the mutex.

namespace tine::execution {

PlanCache::Buckets::iterator PlanCache::touch(std::string_view key) {
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return buckets_.end();
  buckets_.splice(buckets_.begin(), buckets_, found->second);
  return found->second;
}

PlanCache::Candidate PlanCache::take(std::vector<Candidate>& candidates,
                                     std::vector<Candidate>::iterator which) {
  Candidate taken = std::move(*which);
  candidates.erase(which);
  --plans_;
  bytes_ -= taken.bytes;
  return taken;
}

PlanPtr PlanCache::find(std::string_view key, const parser::Shape& shape,
                        const SessionContext& session) {
  // Judged outside the mutex, since that may count the rows of its tables.
  PlanPtr plan = find_candidate(key, shape);
  if (!plan) return nullptr;
  const bool outgrown = plan->outgrown(session.environment.statement_time);
  if (!outgrown && fits_session(*plan, session)) return plan;
  // DDL that is not committed makes the plan stale for this session alone.
  if (outgrown || !session.transaction.catalog.has_changes()) remove(key, *plan);
  return nullptr;
}

PlanPtr PlanCache::find_candidate(std::string_view key, const parser::Shape& shape) {
  const std::lock_guard lock(mutex_);
  const auto bucket = touch(key);
  if (bucket == buckets_.end()) return nullptr;
  std::vector<Candidate>& candidates = bucket->candidates;
  const auto match = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
    shape.fixed_literals(candidate.plan->lifted(), literals_);
    return literals_ == candidate.fixed_literals;
  });
  if (match == candidates.end()) return nullptr;
  std::rotate(candidates.begin(), match, match + 1);
  return candidates.front().plan;
}

void PlanCache::remove(std::string_view key, const Plan& plan) {
  const std::lock_guard lock(mutex_);
  const auto bucket = touch(key);
  if (bucket == buckets_.end()) return;
  std::vector<Candidate>& candidates = bucket->candidates;
  const auto match = std::ranges::find_if(
      candidates, [&](const Candidate& candidate) { return candidate.plan.get() == &plan; });
  if (match != candidates.end()) take(candidates, match);
}

void PlanCache::insert(std::string_view key, const parser::Shape& shape, PlanPtr plan,
                       size_t bytes) {
  const size_t most_bytes = std::max(size_t{32} << 20, memory_limit() / 64);
  Candidate added{std::move(plan), bytes};
  shape.fixed_literals(added.plan->lifted(), added.fixed_literals);

  std::vector<Candidate> evicted;
  const auto evict_oldest_of = [&](std::vector<Candidate>& candidates) {
    evicted.push_back(take(candidates, std::prev(candidates.end())));
  };
  const std::lock_guard lock(mutex_);
  auto bucket = touch(key);
  if (bucket == buckets_.end()) {
    bucket = buckets_.insert(buckets_.begin(), {std::string(key)});
    by_key_.emplace(bucket->key, bucket);
  }
  std::vector<Candidate>& candidates = bucket->candidates;
  if (candidates.size() == kMaxPlansPerKey) evict_oldest_of(candidates);
  candidates.insert(candidates.begin(), std::move(added));
  ++plans_;
  ++insertions_;
  bytes_ += bytes;
  while (plans_ > kMaxPlans || buckets_.size() > kMaxPlans || bytes_ > most_bytes) {
    Bucket& oldest = buckets_.back();
    if (!oldest.candidates.empty()) evict_oldest_of(oldest.candidates);
    if (!oldest.candidates.empty()) continue;
    by_key_.erase(oldest.key);
    buckets_.pop_back();
  }
}

void PlanCache::evict_users_of(std::span<const catalog::ObjectId> objects) {
  const auto is_user = [&](const Candidate& candidate) {
    return std::ranges::any_of(
        objects, [&](catalog::ObjectId id) { return candidate.plan->footprint.includes(id); });
  };
  std::vector<Candidate> evicted;
  const std::lock_guard lock(mutex_);
  for (Bucket& bucket : buckets_) {
    std::vector<Candidate>& candidates = bucket.candidates;
    for (size_t i = candidates.size(); i-- > 0;) {
      if (is_user(candidates[i]))
        evicted.push_back(take(candidates, candidates.begin() + static_cast<ptrdiff_t>(i)));
    }
  }
}

uint64_t PlanCache::insertions() const {
  const std::lock_guard lock(mutex_);
  return insertions_;
}

}  // namespace tine::execution
