#include <memory>

#include "bench/ch/load.hpp"
#include "bench/ch/terminal.hpp"
#include "bench/common/embedded.hpp"
#include "bench/common/statistics.hpp"
#include "bench/experiments/experiment.hpp"

namespace tine::bench {
namespace {

/// A database that takes New-Orders alone. Every one gets the same.
class OrderDesk {
 public:
  OrderDesk(Laboratory& laboratory, std::string_view procedure_file)
      : database_(laboratory.without_observer()), session_(database_) {
    const ch::Scale scale{.warehouses = static_cast<unsigned>(laboratory.scaled(4))};
    ch::load(database_, scale, laboratory.progress);
    session_.set("tine.compile", "optimized");
    session_.query("drop procedure new_order");
    session_.query(embedded_text(procedure_file));
    driver::Mix mix = ch::standard_mix();
    mix.set_weights("new_order=1");
    terminal_ = std::make_unique<ch::Terminal>(session_, scale, 0, 1, mix);
    terminal_->run_one(0);
  }

  double microseconds_per_order(size_t count) {
    const double milliseconds = median_milliseconds(1, [&] {
      for (size_t i = 0; i < count; ++i) terminal_->run_one(0);
    });
    return 1000 * milliseconds / static_cast<double>(count);
  }

  /// Sums over all that the lines of an order change.
  std::string digest() {
    return session_
        .query(R"(select (select concat_ws(' ', count(*), sum(ol_amount * ol_number),
                                           sum(ascii(ol_dist_info))) from order_line) || ' ' ||
                         (select concat_ws(' ', sum(s_quantity * s_i_id), sum(s_ytd),
                                           sum(s_order_cnt), sum(s_remote_cnt)) from stock))")
        .text(0, 0);
  }

 private:
  engine::Database database_;
  engine::Session session_;
  std::unique_ptr<ch::Terminal> terminal_;
};

}  // namespace

void run_new_order(Laboratory& laboratory) {
  OrderDesk loop(laboratory, "ch/procedures/new_order.sql");
  OrderDesk sets(laboratory, "experiments/new_order_in_sets.sql");
  laboratory.progress.show("Entering orders");
  std::vector<double> in_loop, in_sets;
  for (int round = 0; round < 9; ++round) {
    in_loop.push_back(loop.microseconds_per_order(laboratory.scaled(20'000)));
    in_sets.push_back(sets.microseconds_per_order(laboratory.scaled(20'000)));
  }
  if (loop.digest() != sets.digest())
    throw internal_error("the two procedures left different data");
  laboratory.results.push_back({"a loop over the lines", median(in_loop), "µs"});
  laboratory.results.push_back({"statements over all lines", median(in_sets), "µs"});
  laboratory.results.push_back(
      {"sets against the loop", median(in_sets) / median(in_loop), "times"});
}

}  // namespace tine::bench
