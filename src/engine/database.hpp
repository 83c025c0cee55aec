#pragma once

#include <cstdint>
#include <memory>

#include "engine/options.hpp"

namespace tine::engine {

struct Services;

/// One database. It must outlive its Sessions.
class Database {
 public:
  explicit Database(const DatabaseOptions& options = {});
  ~Database();

  /// The last commit that is on disk. In memory, all are as durable as they will ever be.
  uint64_t durable_commit() const;
  /// Throws if the log has failed.
  void await_durable(uint64_t commit) const;

  /// How many snapshots there have been.
  uint64_t forks() const;
  /// How many forks came later than they were due, so that transactions could run in between.
  uint64_t rationed_forks() const;

  /// The parts, for the engine's own use and for experiments.
  Services& services() const { return *services_; }

 private:
  std::unique_ptr<Services> services_;
};

}  // namespace tine::engine
