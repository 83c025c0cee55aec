#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "algebra/operators.hpp"
#include "algebra/traversal.hpp"
#include "binder/binder.hpp"
#include "catalog/catalog.hpp"
#include "catalog/statistics.hpp"
#include "parser/parser.hpp"
#include "planner/explain.hpp"
#include "planner/planner.hpp"
#include "types/compare.hpp"

namespace tine::planner::testing {

/// A planned statement.
struct Plan {
  /// How many lines of its explanation hold `text`.
  int count(std::string_view text) const {
    return static_cast<int>(std::ranges::count_if(
        lines, [&](const std::string& line) { return line.find(text) != std::string::npos; }));
  }
  double rows() const { return statement.query.root->estimated_rows; }

  /// The tables that hash joins build on directly.
  std::vector<std::string> built_tables() const {
    std::vector<std::string> names;
    algebra::for_each_operator(*statement.query.root, [&](const algebra::Operator& op) {
      const auto* join = op.as<algebra::Join>();
      if (!join || join->method != algebra::JoinMethod::Hash) return;
      if (const auto* scan = algebra::table_access(op.input(join->build_left ? 0 : 1))) {
        names.push_back(scan->table->name);
      }
    });
    return names;
  }

  algebra::Statement statement;
  Summary summary;
  std::vector<std::string> lines;
  std::string text;
};

/// Tables of integers that have statistics but no storage: 10 stores with 1,000 customers and
/// 10,000 orders each, 10 lines to an order, and 100,000 items.
class Shop {
 public:
  /// With `filled` false, all are empty.
  explicit Shop(bool filled = true) : filled_(filled) {
    const auto random = [](int64_t row, int64_t values) {
      return static_cast<int64_t>(hash(Physical::Int64, Datum::of_int(row)) % values);
    };
    add("item", 100'000, {"i_id", "i_price", "i_kind"}, {{0}},
        [&](int64_t n) { return Numbers{n, random(n, 1000), n % 100}; });
    add("customer", 10'000, {"c_store", "c_id", "c_name", "c_region"}, {{0, 1}, {0, 2, 3}},
        [&](int64_t n) { return Numbers{n / 1000, n % 1000, random(n, 300), n % 20}; });
    add("orders", 100'000, {"o_store", "o_id", "o_customer", "o_day"}, {{0, 1}}, [&](int64_t n) {
      return Numbers{n / 10'000, n % 10'000, random(n, 1000), n % 10'000 / 10};
    });
    add("line", 1'000'000, {"l_store", "l_order", "l_number", "l_item", "l_amount"}, {{0, 1, 2}},
        [&](int64_t n) {
          return Numbers{n / 100'000, n % 100'000 / 10, n % 10, random(n, 100'000), random(-n, 50)};
        });
    add("loose", 1000, {"a", "b"}, {}, [&](int64_t n) { return Numbers{n, n % 10}; });
  }

  Plan plan(std::string_view sql, Options options = {}, bool lift_literals = false) const {
    const binder::BindOptions binding{
        .catalog = catalog_, .path = path_, .lift_literals = lift_literals};
    Plan result{sql.starts_with("create") ? binder::bind_procedure(sql, binding).statement
                                          : binder::bind(parser::parse(sql), binding)};
    options.verify = true;
    result.summary = optimize(result.statement, options);
    result.lines = explain(result.statement);
    for (const std::string& line : result.lines) result.text += "\n" + line;
    return result;
  }

  /// As for a snapshot.
  Plan plan_without_indexes(std::string_view sql) const {
    return plan(sql, {.use_indexes = false});
  }

 private:
  using Numbers = std::vector<int64_t>;

  /// The first index is the primary key; a table without one has nullable columns.
  void add(const std::string& name, int64_t rows, const std::vector<std::string>& columns,
           const std::vector<std::vector<uint32_t>>& indexes,
           const std::function<Numbers(int64_t)>& row_at) {
    auto table = std::make_shared<catalog::Table>();
    name_object(*table, name);
    for (const std::string& column : columns) {
      table->columns.push_back({column, TypeId::Integer, !indexes.empty()});
    }
    for (const std::vector<uint32_t>& positions : indexes) {
      catalog::Index& index = table->indexes.emplace_back();
      index.unique = table->indexes.size() == 1;
      index.table = table->id;
      name_object(index, name + (index.unique ? "_pkey" : "_by_name"));
      for (const uint32_t position : positions) index.keys.push_back({position});
    }
    table->statistics = std::make_shared<catalog::StatisticsHolder>();
    if (filled_) table->statistics->set(sample(rows, columns.size(), row_at));
    catalog_.apply({nullptr, table});
  }

  void name_object(catalog::Object& object, std::string name) {
    object.id = next_id_++;
    object.name = std::move(name);
    object.schema = catalog::kPublicSchema;
  }

  static std::shared_ptr<catalog::Statistics> sample(
      int64_t rows, size_t width, const std::function<Numbers(int64_t)>& row_at) {
    auto statistics = std::make_shared<catalog::Statistics>(
        std::vector<Type>(width, TypeId::Integer), static_cast<double>(rows));
    const auto datums = [&](int64_t n) {
      std::vector<Datum> row;
      for (const int64_t value : row_at(n)) row.push_back(Datum::of_int(value));
      return row;
    };
    const int64_t size = std::min<int64_t>(rows, catalog::Statistics::kSampleRows);
    for (int64_t i = 0; i < size; ++i) {
      const int64_t first = i * rows / size;
      const int64_t n = first + static_cast<int64_t>(hash(Physical::Int64, Datum::of_int(~i)) %
                                                     ((i + 1) * rows / size - first));
      statistics->add_row(datums(n));
      if (i % 16 != 0 || n + 1 == rows) continue;
      statistics->add_neighbour(datums(n));
      statistics->add_neighbour(datums(n + 1));
    }
    statistics->finish();
    return statistics;
  }

  bool filled_;
  catalog::Catalog catalog_;
  catalog::SearchPath path_;
  catalog::ObjectId next_id_ = catalog::kFirstUserObject;
};

inline const Shop& shop() {
  static const Shop instance;
  return instance;
}

}  // namespace tine::planner::testing

/// The explanation has `times` lines with `part`.
#define EXPECT_LINES(plan, part, times) EXPECT_EQ((plan).count(part), times) << (plan).text
