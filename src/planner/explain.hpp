#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "algebra/statement.hpp"

namespace tine::planner {

/// What an operator did in one execution.
struct Measurement {
  uint64_t rows = 0;
  double milliseconds = -1;  ///< Negative if it was not timed.
};

struct ExplainOptions {
  bool estimates = true;
  std::span<const Measurement> measured;  ///< By Operator::number; empty without ANALYZE.
};

/// The plans of a statement, optimised or not, as lines of text.
std::vector<std::string> explain(const algebra::Statement& statement,
                                 const ExplainOptions& options = {});

}  // namespace tine::planner
