#pragma once

#include <string>

#include "cli/command.hpp"
#include "engine/options.hpp"

namespace tine::cli {

/// The options of every subcommand that opens a database.
struct DatabaseFlags {
  void declare(Flags& flags);
  engine::DatabaseOptions options() const;

  unsigned snapshot_interval_ms = 0;
  unsigned query_workers = 0;
  std::string observer = "auto";
  bool copy_on_write = false;
};

}  // namespace tine::cli
