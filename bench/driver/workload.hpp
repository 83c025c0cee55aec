#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "bench/common/progress.hpp"
#include "bench/driver/mix.hpp"
#include "bench/driver/terminal.hpp"
#include "engine/database.hpp"

namespace tine::bench::driver {

struct SqlFile {
  /// Runs `action`, and makes what it throws name this file.
  void naming_errors(FunctionRef<void()> action) const;

  std::string name;  ///< Without folder and extension.
  std::string path;
  std::string text;
};

/// A table that gains one row from each committed transaction of one kind.
struct Growth {
  std::string table;
  size_t kind;
};

/// What the driver runs.
class Workload {
 public:
  virtual ~Workload() = default;

  /// Creates and fills the tables, and creates the procedures.
  virtual void load(engine::Database& database, Progress& progress,
                    std::string_view layout) const = 0;
  /// Before a session of the driver runs anything.
  virtual void set_up(engine::Session& /*session*/) const {}
  /// For thread `number` of `count`.
  virtual std::unique_ptr<Terminal> terminal(engine::Session& session, unsigned number,
                                             unsigned count) const = 0;

  std::string title;
  std::string size;  ///< "4 warehouses"
  Mix mix;
  std::vector<SqlFile> queries;
  /// Queries that count the rows which break a consistency condition.
  std::vector<SqlFile> conditions;
  std::vector<Growth> growths;
};

}  // namespace tine::bench::driver
