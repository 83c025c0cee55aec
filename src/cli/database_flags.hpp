#pragma once

#include <string>

#include "cli/command.hpp"
#include "engine/options.hpp"

namespace tine::cli {

/// The options of every subcommand that opens a database.
struct DatabaseFlags {
  void declare(Flags& flags);
  void declare_memory_limit(Flags& flags);
  void apply_memory_limit() const;
  /// Also sets the memory limit, which is the whole process's.
  engine::DatabaseOptions options() const;

  std::string data_directory;
  size_t memory_limit = 0;          ///< 0 for one that suits the machine.
  size_t checkpoint_log_bytes = 0;  ///< 0 for one that suits the memory limit.
  bool perf_map = false;
  unsigned background_speed = 1;
  unsigned snapshot_interval_ms = 0;
  unsigned query_workers = 0;
  std::string observer = "auto";
  bool copy_on_write = false;
};

}  // namespace tine::cli
