#pragma once

#include <algorithm>
#include <string_view>

#include "algebra/statement.hpp"
#include "planner/planner.hpp"

namespace tine::planner {

class Estimator;

/// What all passes over one statement share.
struct Context {
  algebra::Column new_column(Type type) const { return statement.new_column(type); }

  bool is_enabled(std::string_view pass) const {
    return std::ranges::find(options.disabled_passes, pass) == options.disabled_passes.end();
  }
  /// Whether the index reflects what the statement will see, so that its uniqueness holds.
  bool trusts(const catalog::Index& index) const {
    return !options.index_usable || options.index_usable(index);
  }

  algebra::Statement& statement;
  const Options& options;
  Estimator& estimator;
  bool reshaped = false;  ///< A late rewrite has made it worth refining the query again.
  double cost = 0;        ///< Of the queries planned so far.
};

}  // namespace tine::planner
