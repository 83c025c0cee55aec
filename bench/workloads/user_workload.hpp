#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "bench/driver/workload.hpp"

namespace tine::bench::workloads {

/// A workload that a folder of SQL and data files defines; docs/workloads.md has the layout.
class UserWorkload final : public driver::Workload {
 public:
  /// Loads a data file into the table that it is named after.
  using Importer = std::function<void(engine::Session&, const std::filesystem::path&)>;

  UserWorkload(const std::filesystem::path& folder, unsigned scale, unsigned seed, Importer import);

  void load(engine::Database& database, Progress& progress, std::string_view layout) const override;
  void set_up(engine::Session& session) const override;
  std::unique_ptr<driver::Terminal> terminal(engine::Session& session, unsigned number,
                                             unsigned count) const override;

 private:
  unsigned scale_;
  unsigned seed_;
  Importer import_;
  driver::SqlFile schema_;
  std::vector<std::filesystem::path> data_;
  std::vector<driver::SqlFile> procedures_;
  std::vector<driver::SqlFile> transactions_;
};

}  // namespace tine::bench::workloads
