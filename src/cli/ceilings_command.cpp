#include <fmt/core.h>

#include "bench/ceilings/ceilings.hpp"
#include "bench/common/json.hpp"
#include "cli/command.hpp"

namespace tine::cli {
namespace {

class CeilingsCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.number("--warehouses", scale_.warehouses, 1, 100'000, "Size of the order lines");
    flags.number("--threads", threads_, 1, 1024, "Threads for each loop");
    flags.toggle("--json", json_, "Print the results as one JSON object");
  }

  int run() override {
    const bench::Ceilings result = bench::measure_ceilings(scale_, threads_);
    if (json_) {
      fmt::print("{}\n", bench::JsonObject()
                             .number("q1_ms", result.q1_milliseconds)
                             .number("q1_rows", static_cast<double>(result.q1_rows))
                             .number("q6_ms", result.q6_milliseconds)
                             .number("q6_cents", static_cast<double>(result.q6_cents))
                             .number("gigabytes_per_second", result.gigabytes_per_second)
                             .str());
      return 0;
    }
    fmt::print("Q1 over {} order lines: {:.2f} ms\n", result.order_lines, result.q1_milliseconds);
    fmt::print("Q6 over {} order lines: {:.2f} ms\n", result.order_lines, result.q6_milliseconds);
    fmt::print("Reading memory: {:.1f} GB/s\n", result.gigabytes_per_second);
    return 0;
  }

 private:
  bench::ch::Scale scale_;
  unsigned threads_ = 2;
  bool json_ = false;
};

const Registration kCeilings("ceilings", "Time hand-written loops for CH-benCHmark's Q1 and Q6",
                             make_command<CeilingsCommand>);

}  // namespace
}  // namespace tine::cli
