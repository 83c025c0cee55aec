#pragma once

#include <gtest/gtest.h>

#include <optional>
#include <random>

#include "engine/persistence.hpp"
#include "engine/services.hpp"
#include "tests/durability/workload.hpp"

namespace tine::durability {

/// A database on a simulated disk, with one session.
class Restart : public testing::Test {
 protected:
  Restart() { restart(); }

  void close() {
    session_.reset();
    database_.reset();
  }

  /// Without warning: the database that was open writes on to a disk that nobody will read.
  void restart() {
    std::mt19937 random;
    disk_ = disk_->after_power_loss(SimulatedDisk::Loss::Everything, random);
    close();
    options_.disk = disk_;
    database_.emplace(options_);
    session_.emplace(*database_);
  }

  void run(std::string_view sql) { session_->query(sql); }
  std::string ask(std::string_view sql) { return session_->query(sql).text(0, 0); }
  Store::Statistics statistics() { return database_->services().persistence->statistics(); }

  std::shared_ptr<SimulatedDisk> disk_ = std::make_shared<SimulatedDisk>();
  engine::DatabaseOptions options_ = options_for(nullptr);
  std::optional<engine::Database> database_;
  std::optional<engine::Session> session_;
};

}  // namespace tine::durability
