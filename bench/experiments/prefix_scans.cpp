#include <array>
#include <numeric>

#include "bench/experiments/experiment.hpp"
#include "bench/experiments/order_lines.hpp"
#include "engine/database.hpp"
#include "engine/services.hpp"
#include "mvcc/index.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/transaction.hpp"

namespace tine::bench {
namespace {

constexpr int kPrefixRuns = 5;

struct PrefixCase {
  std::string_view prefix;
  int64_t rows = 0;
  double hot_ms = 0;
  double frozen_ms = 0;
};

/// Q1 with a prefix condition, on one thread. Sets `rows` to the number that match.
double time_scan(engine::Session& session, std::string_view prefix, int64_t& rows) {
  const std::string query = fmt::format(
      "select count(*), ol_number, sum(ol_quantity), sum(ol_amount), avg(ol_quantity),"
      " avg(ol_amount) from order_line"
      " where ol_delivery_d > '2007-01-02' and ol_dist_info like '{}%'"
      " group by ol_number order by ol_number",
      prefix);
  return median_milliseconds(kPrefixRuns, [&] {
    rows = 0;
    for (const std::vector<Value>& row : session.query(query).rows) rows += row[0].datum().integer;
  });
}

/// The same through the index, by hand: the planner would take it only where it wins.
int64_t aggregate_by_index(engine::Database& database, const mvcc::Index& index,
                           std::string_view prefix) {
  enum : mvcc::ColumnId { kNumber = 3, kDelivery = 6, kQuantity = 7, kAmount = 8 };
  static constexpr mvcc::ColumnId kColumns[] = {kNumber, kDelivery, kQuantity, kAmount};
  std::string after(prefix);
  ++after.back();
  const Datum lower = Datum::of_string(prefix), upper = Datum::of_string(after);

  mvcc::Transaction transaction(database.services().transactions);
  transaction.begin(mvcc::Isolation::RepeatableRead);
  transaction.lock_table(index.relation().id(), mvcc::TableLockMode::AccessShare);
  const mvcc::ReadView view = transaction.begin_statement();
  mvcc::IndexCursor cursor;
  cursor.open(index, view, nullptr, {.lower = &lower, .upper = &upper, .upper_inclusive = false},
              kColumns);

  struct Sums {
    int64_t count, quantity, amount;
  };
  std::array<Sums, kLinesPerOrder + 1> groups{};
  for (Datum row[std::size(kColumns)]; cursor.next(row) != storage::kNoRow;) {
    if (row[1].is_null) continue;
    Sums& sums = groups[row[0].integer];
    sums = {sums.count + 1, sums.quantity + row[2].integer, sums.amount + row[3].integer};
  }
  return std::accumulate(groups.begin(), groups.end(), int64_t{0},
                         [](int64_t rows, const Sums& sums) { return rows + sums.count; });
}

}  // namespace

void run_prefix_scans(Laboratory& laboratory) {
  engine::Database database(laboratory.without_observer());
  engine::Session session(database);
  session.set("tine.execution", "process");
  session.set("tine.compile", "optimized");
  laboratory.progress.show("Loading and scanning");
  const size_t orders = laboratory.scaled(360'000);
  load_order_lines(session, "order_line", orders, Names(88'800, 24, 1));

  PrefixCase cases[] = {{"M"}, {"MA"}, {"MAR"}};
  for (PrefixCase& one : cases) one.hot_ms = time_scan(session, one.prefix, one.rows);
  const auto verify = [](const PrefixCase& one, int64_t rows) {
    if (rows != one.rows) throw internal_error("the access paths disagree");
  };
  session.query("vacuum freeze order_line");
  for (PrefixCase& one : cases) {
    int64_t rows = 0;
    one.frozen_ms = time_scan(session, one.prefix, rows);
    verify(one, rows);
  }

  session.query("create index on order_line (ol_dist_info)");
  const mvcc::Index& index = *find_table(session, "order_line").indexes.back().tree;
  for (const PrefixCase& one : cases) {
    const double index_ms = median_milliseconds(
        kPrefixRuns, [&] { verify(one, aggregate_by_index(database, index, one.prefix)); });
    const std::string name =
        fmt::format("{:.3f}% match", 100.0 * one.rows / (orders * kLinesPerOrder));
    laboratory.results.push_back({name + ": hot scan", one.hot_ms, "ms"});
    laboratory.results.push_back({name + ": dictionary scan", one.frozen_ms, "ms"});
    laboratory.results.push_back({name + ": index", index_ms, "ms", "wins below 3.3%"});
  }
}

}  // namespace tine::bench
