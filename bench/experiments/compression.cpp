#include <utility>

#include "bench/experiments/experiment.hpp"
#include "bench/experiments/order_lines.hpp"
#include "engine/database.hpp"

namespace tine::bench {
namespace {

struct VectorBytes {
  double all;
  double order_ids;
  double names;
};

VectorBytes measure_vectors(engine::Session& session) {
  const execution::CollectedResult result = session.query(
      "select sum(bytes)::float8,"
      " sum(case when column_name = 'ol_o_id' then bytes end)::float8,"
      " sum(case when column_name = 'ol_dist_info' then bytes end)::float8 from tine_vectors");
  const auto column = [&](size_t i) { return result.rows.at(0).at(i).datum().double_precision; };
  return {column(0), column(1), column(2)};
}

}  // namespace

void run_compression(Laboratory& laboratory) {
  for (const auto& [length, published] : {std::pair{24, "1.12"}, std::pair{240, "2.42"}}) {
    laboratory.progress.show(fmt::format("Freezing names of {} characters", length));
    engine::Database database(laboratory.without_observer());
    engine::Session session(database);
    load_order_lines(session, "order_line", laboratory.scaled(100'000), Names(88'800, length, 1.2));
    const VectorBytes hot = measure_vectors(session);
    session.query("vacuum freeze order_line");
    const VectorBytes frozen = measure_vectors(session);

    const auto add = [&, length = length](Measurement result) {
      result.name = fmt::format("names of {} characters: {}", length, result.name);
      laboratory.results.push_back(std::move(result));
    };
    add({"hot", hot.all / 1e6, "MB"});
    add({"frozen", frozen.all / 1e6, "MB"});
    add({"factor", hot.all / frozen.all, "times"});
    add({"factor from the names alone", hot.all / (hot.all - hot.names + frozen.names), "times",
         published});
    if (length == 24) add({"factor of ol_o_id", hot.order_ids / frozen.order_ids, "times", "3.3"});
  }
}

}  // namespace tine::bench
