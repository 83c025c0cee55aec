#include "base/error.hpp"
#include "base/report.hpp"
#include "cli/command.hpp"
#include "cli/database_flags.hpp"
#include "durability/backup.hpp"
#include "engine/check.hpp"

namespace tine::cli {
namespace {

using durability::DirectoryAccess;
using durability::open_directory;

class BackupCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.text("source", source_, "DIR", "The data directory; its database may be running");
    flags.text("target", target_, "DIR", "A new or empty directory for the copy");
  }

  int run() override {
    const auto source = open_directory(source_, DirectoryAccess::Observe);
    const auto summary =
        durability::back_up(*source, *open_directory(target_, DirectoryAccess::Own));
    fmt::print("Copied {} bytes, up to commit {}, to {}\n", summary.bytes, summary.last_commit,
               target_);
    return 0;
  }

 private:
  std::string source_;
  std::string target_;
};

class CheckCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.text("directory", directory_, "DIR", "A data directory that is not in use");
    database_.declare_memory_limit(flags);
  }

  int run() override {
    database_.apply_memory_limit();
    const engine::CheckSummary found =
        engine::check_directory(directory_, [](std::string_view step) { report("{}", step); });
    fmt::print("{} is sound: {} tables, {} rows, {} indexes; {} commits after the checkpoint\n",
               directory_, found.tables, found.rows, found.indexes, found.commits_in_log);
    return 0;
  }

 private:
  std::string directory_;
  DatabaseFlags database_;
};

const Registration kBackup("backup", "Copy a database consistently, even while it runs",
                           make_command<BackupCommand>);
const Registration kCheck("check", "Verify a data directory without changing it",
                          make_command<CheckCommand>);

}  // namespace
}  // namespace tine::cli
