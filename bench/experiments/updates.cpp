#include <array>

#include "bench/experiments/experiment.hpp"
#include "bench/experiments/order_lines.hpp"
#include "engine/database.hpp"
#include "mvcc/relation.hpp"
#include "storage/table.hpp"

namespace tine::bench {
namespace {

constexpr std::array<std::string_view, 3> kChunkStates = {"hot", "cooling", "frozen"};

/// Milliseconds to update `updated` of the table's `orders`, each in a transaction of its own.
double time_updates(Laboratory& laboratory, std::string_view state, size_t orders, size_t updated) {
  laboratory.progress.show(fmt::format("Updating {} {} orders", updated, state));
  engine::Database database(laboratory.without_observer());
  engine::Session session(database);
  session.set("tine.compile", "optimized");
  load_order_lines(session, "order_line", orders, Names(1000, 24, 1));
  if (state == "frozen") session.query("vacuum freeze order_line");
  if (state == "cooling") {
    find_table(session, "order_line").relation->table().for_each_chunk([](storage::Chunk& chunk) {
      chunk.set_cooling(true);
    });
  }

  const engine::PreparedPtr update = session.prepare(
      "update order_line set ol_quantity = ol_quantity + 1"
      " where ol_w_id = 1 and ol_d_id = 1 and ol_o_id = $1");
  const auto update_order = [&](int64_t order) {
    const Datum parameter = Datum::of_int(order);
    execution::ResultHandler ignore;
    session.execute(*update, {&parameter, 1}, ignore);
  };
  update_order(-1);  // Compiles the statement.
  Random random{1};
  return median_milliseconds(1, [&] {
    for (size_t i = 0; i < updated; ++i)
      update_order(updated == orders ? i : random.next() % orders);
  });
}

void compare_states(Laboratory& laboratory, std::string_view what, size_t orders, size_t updated,
                    std::array<std::string_view, 3> published) {
  const double hot = time_updates(laboratory, kChunkStates[0], orders, updated);
  laboratory.results.push_back({fmt::format("{}, hot", what), hot, "ms"});
  for (size_t i = 1; i < kChunkStates.size(); ++i) {
    laboratory.results.push_back({fmt::format("{}, {}", what, kChunkStates[i]),
                                  time_updates(laboratory, kChunkStates[i], orders, updated) / hot,
                                  "times", published[i]});
  }
}

}  // namespace

void run_updates(Laboratory& laboratory) {
  const size_t orders = laboratory.scaled(500'000);
  compare_states(laboratory, "all orders in sequence", orders, orders, {"", "2.24", "2.14"});
  compare_states(laboratory, "one order in 500 at random", orders, laboratory.scaled(1000),
                 {"", "", "2.55"});
}

}  // namespace tine::bench
