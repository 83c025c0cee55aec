#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "execution/plan.hpp"

namespace tine::parser {
class Shape;
}

namespace tine::execution {

/// The plans that sessions share. A key names a statement apart from its literals; the plans under
/// it differ in the literals that they have built in. The least recently used go first.
class PlanCache {
 public:
  static constexpr size_t kMaxPlans = 1024;
  static constexpr size_t kMaxPlansPerKey = 32;

  /// Null unless a plan for these literals fits the session and its tables' sizes.
  PlanPtr find(std::string_view key, const parser::Shape& shape, const SessionContext& session);
  /// `bytes` estimates its size. Large plans together take a small share of the memory limit.
  void insert(std::string_view key, const parser::Shape& shape, PlanPtr plan, size_t bytes);
  /// Lets go of the plans that use any of these objects. That frees their memory early; a plan
  /// that is stale would not be found anyway.
  void evict_users_of(std::span<const catalog::ObjectId> objects);
  /// How many plans have been inserted in all.
  uint64_t insertions() const;

 private:
  struct Candidate {
    PlanPtr plan;
    size_t bytes = 0;
    std::string fixed_literals;
  };

  struct Bucket {
    std::string key;
    std::vector<Candidate> candidates;  ///< Most recently used first.
  };

  using Buckets = std::list<Bucket>;

  PlanPtr find_candidate(std::string_view key, const parser::Shape& shape);
  /// The caller holds the plan, so that it is not destroyed under the mutex.
  void remove(std::string_view key, const Plan& plan);
  Buckets::iterator touch(std::string_view key);
  Candidate take(std::vector<Candidate>& candidates, std::vector<Candidate>::iterator which);

  mutable std::mutex mutex_;
  Buckets buckets_;  ///< Most recently used first.
  std::unordered_map<std::string_view, Buckets::iterator> by_key_;
  size_t plans_ = 0;
  size_t bytes_ = 0;
  uint64_t insertions_ = 0;
  std::string literals_;
};

}  // namespace tine::execution
