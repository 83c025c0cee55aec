#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.hpp"
#include "bench/common/random.hpp"
#include "catalog/table.hpp"
#include "engine/session.hpp"

namespace tine::bench {

/// Made-up names of one length, in capitals.
class Names {
 public:
  /// The name of rank r is drawn in proportion to 1 / r^`skew`.
  Names(size_t count, size_t length, double skew);

  std::string_view draw(Random& random) const;

 private:
  std::vector<std::string> names_;
  std::vector<double> cumulative_;
};

inline constexpr size_t kLinesPerOrder = 10;

/// Creates a table like TPC-C's order_line, with `info_type` for its last column.
void create_order_lines(engine::Session& session, std::string_view table,
                        std::string_view info_type);

/// Fills it with orders of one district, numbered from 0. `info` gives each row's last column.
void fill_order_lines(engine::Session& session, std::string_view table, size_t orders,
                      FunctionRef<Datum(Random&)> info);

/// Both, with names in the last column.
void load_order_lines(engine::Session& session, std::string_view table, size_t orders,
                      const Names& names);

/// For experiments that reach below SQL. Valid until the session's next statement.
const catalog::Table& find_table(engine::Session& session, const std::string& table);

}  // namespace tine::bench
