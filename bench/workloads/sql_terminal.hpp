#pragma once

#include <span>
#include <vector>

#include "bench/common/random.hpp"
#include "bench/driver/workload.hpp"

namespace tine::bench::workloads {

/// Runs transactions that are one statement each. Every parameter is a new random number from 0 to
/// below 1, which the statement turns into arguments of any distribution.
class SqlTerminal final : public driver::Terminal {
 public:
  /// There is a statement for each kind of the mix. Both must outlive the terminal.
  SqlTerminal(engine::Session& session, std::span<const driver::SqlFile> statements,
              const driver::Mix& mix, Random random);

  driver::Outcome run_one(int64_t microseconds) override;

 private:
  std::span<const driver::SqlFile> statements_;
  const driver::Mix& mix_;
  Random random_;
  std::vector<engine::PreparedPtr> prepared_;
  std::vector<Datum> draws_;
};

}  // namespace tine::bench::workloads
