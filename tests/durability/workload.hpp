#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/database.hpp"
#include "engine/session.hpp"
#include "tests/durability/simulated_disk.hpp"

namespace tine::durability {

/// Transactions that use every kind of log entry, with checkpoints between them.
std::span<const std::string_view> workload();

/// The rows, columns and indexes of all user tables, as a new transaction sees them.
std::string dump(engine::Database& database);

/// The dump after each number of steps of the workload, from none to all.
const std::vector<std::string>& expected_dumps();

/// With segments so small that the workload fills several.
engine::DatabaseOptions options_for(std::shared_ptr<Directory> disk);

}  // namespace tine::durability
