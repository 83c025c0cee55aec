#include <fmt/core.h>

#include <algorithm>

#include "base/error.hpp"
#include "bench/experiments/experiment.hpp"
#include "cli/command.hpp"
#include "cli/database_flags.hpp"

namespace tine::cli {
namespace {

class BenchCommand : public Command {
 public:
  void declare(Flags& flags) override {
    std::vector<std::string> names;
    std::string help;
    for (const bench::Experiment& experiment : bench::experiments()) {
      names.emplace_back(experiment.name);
      help += fmt::format("{:<13}{}\n", experiment.name, experiment.summary);
    }
    flags.choice("experiment", name_, std::move(names), help.c_str());
    flags.number("--scale", scale_, 0.001, 1000, "Multiplies sizes and durations");
    flags.toggle("--json", json_, "Print the results as one JSON object");
    database_flags_.declare(flags);
  }

  int run() override {
    if (!database_flags_.data_directory.empty()) throw not_supported("an experiment with --data");
    const auto all = bench::experiments();
    const bench::Experiment& experiment = *std::ranges::find(all, name_, &bench::Experiment::name);
    bench::Laboratory laboratory{.scale = scale_, .database = database_flags_.options()};
    experiment.run(laboratory);
    laboratory.progress.clear();
    fmt::print("{}", json_ ? json_report(experiment, laboratory) + '\n'
                           : text_report(experiment, laboratory));
    return 0;
  }

 private:
  std::string name_;
  double scale_ = 1;
  bool json_ = false;
  DatabaseFlags database_flags_;
};

const Registration kBench("bench", "Repeat a published experiment", make_command<BenchCommand>);

}  // namespace
}  // namespace tine::cli
