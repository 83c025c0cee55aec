#include "bench/experiments/order_lines.hpp"

#include <algorithm>
#include <cmath>

#include "bench/ch/scale.hpp"
#include "engine/session_state.hpp"

namespace tine::bench {

Names::Names(size_t count, size_t length, double skew) {
  Random random{count, length};
  double total = 0;
  for (size_t rank = 1; rank <= count; ++rank) {
    for (char& letter : names_.emplace_back(length, ' '))
      letter = static_cast<char>(random.between('A', 'Z'));
    cumulative_.push_back(total += std::pow(static_cast<double>(rank), -skew));
  }
}

std::string_view Names::draw(Random& random) const {
  const double point = std::ldexp(static_cast<double>(random.next()), -64) * cumulative_.back();
  return names_[std::ranges::lower_bound(cumulative_, point) - cumulative_.begin()];
}

void create_order_lines(engine::Session& session, std::string_view table,
                        std::string_view info_type) {
  session.query(fmt::format(
      "create table {} (ol_o_id integer not null, ol_d_id integer not null,"
      " ol_w_id integer not null, ol_number integer not null, ol_i_id integer not null,"
      " ol_supply_w_id integer not null, ol_delivery_d timestamp, ol_quantity integer not null,"
      " ol_amount numeric(6,2) not null, ol_dist_info {} not null,"
      " primary key (ol_w_id, ol_d_id, ol_o_id, ol_number))",
      table, info_type));
}

void fill_order_lines(engine::Session& session, std::string_view table, size_t orders,
                      FunctionRef<Datum(Random&)> info) {
  Random random{orders};
  const auto of = Datum::of_int;
  session.append(table, [&](RowSink& sink) {
    for (int64_t order = 0; order < static_cast<int64_t>(orders); ++order) {
      for (int64_t line = 1; line <= static_cast<int64_t>(kLinesPerOrder); ++line) {
        const Datum row[] = {of(order),
                             of(1),
                             of(1),
                             of(line),
                             of(random.between(1, ch::kItems)),
                             of(1),
                             of(ch::kRunStartTime + order * kMicrosPerSecond),
                             of(random.between(1, 10)),
                             of(random.between(1'00, 1000'00)),
                             info(random)};
        sink.add_row(row);
      }
    }
  });
}

void load_order_lines(engine::Session& session, std::string_view table, size_t orders,
                      const Names& names) {
  create_order_lines(session, table, "text");
  fill_order_lines(session, table, orders,
                   [&](Random& random) { return Datum::of_string(names.draw(random)); });
}

const catalog::Table& find_table(engine::Session& session, const std::string& table) {
  const engine::SessionState& state = session.state();
  return static_cast<const catalog::Table&>(
      *state.catalog().find_relation({.name = table}, state.search_path()));
}

}  // namespace tine::bench
