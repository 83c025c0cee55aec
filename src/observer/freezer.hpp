#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/interrupt.hpp"

namespace tine::mvcc {
class Relation;
class TransactionManager;
}  // namespace tine::mvcc

namespace tine::observer {

struct FreezerOptions {
  /// One of observer_names(). With "off", only freeze_now() freezes.
  std::string observer = "auto";
  /// Leave all hot data to plain copy-on-write, and copy none at a fork.
  bool copy_on_write = false;
  /// Zero for no background thread: the owner calls run_cycle().
  std::chrono::milliseconds cycle{100};
  /// The cycles without a write after which a vector is cold.
  uint32_t patience = 3;
};

/// The background thread that watches a database's vectors and moves each to where it belongs.
class Freezer {
 public:
  /// Throws if the observer does not work here.
  Freezer(mvcc::TransactionManager& manager, const FreezerOptions& options);
  ~Freezer();

  /// What "auto" came to.
  std::string_view observer_name() const;

  /// Looks at every chunk once.
  void run_cycle();

  /// VACUUM FREEZE: merges sparse chunks, and freezes every vector that has no version in use. Do
  /// not hold the relation's table lock, or nothing is merged.
  void freeze_now(mvcc::Relation& relation, const Interrupt* interrupt = nullptr);

 private:
  class Impl;

  std::unique_ptr<Impl> impl_;
};

}  // namespace tine::observer
