#pragma once

#include "bench/ch/scale.hpp"
#include "bench/driver/workload.hpp"

namespace tine::bench::ch {

class Workload final : public driver::Workload {
 public:
  explicit Workload(Scale scale);

  void load(engine::Database& database, Progress& progress, std::string_view layout) const override;
  std::unique_ptr<driver::Terminal> terminal(engine::Session& session, unsigned number,
                                             unsigned count) const override;

 private:
  Scale scale_;
};

}  // namespace tine::bench::ch
