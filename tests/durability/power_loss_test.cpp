#include <gtest/gtest.h>

#include <atomic>
#include <optional>
#include <set>

#include "tests/durability/workload.hpp"

namespace tine::durability {
namespace {

using Loss = SimulatedDisk::Loss;
using Purpose = SimulatedDisk::Purpose;

/// Runs the workload, and keeps what a power loss would have left at each sync and after each step.
class PowerLosses {
 public:
  explicit PowerLosses(std::optional<Purpose> omitted = std::nullopt) {
    disk_->call_before_sync([this, omitted](Purpose purpose) {
      lose_power();
      if (dying_.exchange(false)) throw Error(sqlstate::kIoError, "killed");
      return purpose != omitted;
    });
    // The process is killed between a commit's write and its sync, and then restarted.
    constexpr size_t kKilledStep = 6;
    run_steps(kKilledStep);
    run_steps(workload().size());
  }

  /// What is wrong with the first state that does not recover as it should, or nothing.
  std::string first_problem() const {
    for (const auto& [disk, acknowledged] : states_) {
      try {
        engine::Database database(options_for(disk));
        const std::string found = dump(database);
        const std::vector<std::string>& dumps = expected_dumps();
        if (found != dumps[acknowledged] &&
            found != dumps[std::min(acknowledged + 1, workload().size())])
          return fmt::format("after step {} it holds\n{}", acknowledged, found);
      } catch (const Error& error) {
        return fmt::format("after step {}: {}", acknowledged, error.message);
      }
    }
    return "";
  }

  size_t count() const { return states_.size(); }

 private:
  void run_steps(size_t end) {
    engine::Database database(options_for(disk_));
    engine::Session session(database);
    // What recovery has shown to anybody counts as acknowledged.
    if (acknowledged_ > 0 && dump(database) == expected_dumps()[acknowledged_ + 1]) ++acknowledged_;
    for (lose_power(); acknowledged_ < end; lose_power()) {
      session.query(workload()[acknowledged_]);
      ++acknowledged_;
    }
    if (end < workload().size()) die_before_syncing(session);
  }

  void die_before_syncing(engine::Session& session) {
    dying_ = true;
    EXPECT_THROW(session.query(workload()[acknowledged_]), Error);
  }

  void lose_power() {
    const auto lock = disk_->hold();
    for (const Loss loss :
         {Loss::Everything, Loss::Contents, Loss::Earlier, Loss::Random, Loss::Random}) {
      std::shared_ptr<SimulatedDisk> left = disk_->after_power_loss(loss, random_);
      if (seen_.emplace(acknowledged_, left->contents()).second)
        states_.emplace_back(std::move(left), acknowledged_);
    }
  }

  const std::shared_ptr<SimulatedDisk> disk_ = std::make_shared<SimulatedDisk>();
  std::mt19937 random_{7};
  std::atomic<size_t> acknowledged_{0};
  std::atomic<bool> dying_{false};
  std::set<std::pair<size_t, std::map<std::string, std::string>>> seen_;
  std::vector<std::pair<std::shared_ptr<SimulatedDisk>, size_t>> states_;
};

TEST(PowerLoss, AtAnySyncKeepsEveryAcknowledgedCommitAndNoPartOfAnother) {
  const PowerLosses losses;
  EXPECT_GT(losses.count(), 50);
  EXPECT_EQ(losses.first_problem(), "");
}

class WithoutSync : public testing::TestWithParam<Purpose> {};

TEST_P(WithoutSync, SomePowerLossDoesHarm) {
  EXPECT_NE(PowerLosses(GetParam()).first_problem(), "");
}

INSTANTIATE_TEST_SUITE_P(PowerLoss, WithoutSync,
                         testing::Values(Purpose::Frame, Purpose::NewSegment, Purpose::SegmentName,
                                         Purpose::RecoveredLog, Purpose::Pack, Purpose::PackName,
                                         Purpose::Manifest, Purpose::ManifestName));

}  // namespace
}  // namespace tine::durability
