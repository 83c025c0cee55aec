#pragma once

#include "catalog/sample.hpp"
#include "memory/scratch.hpp"
#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// Computes expressions at planning time, for constant folding and for trying them on samples.
class Evaluator {
 public:
  Evaluator();

  /// Whether evaluate() can give a likely value, if it is given the columns. Stable functions and
  /// the hints of lifted literals will do for that.
  static bool can_estimate(const Expression& expression);

  /// A column's id is its position in `row`. The result lasts until the next call. Throws Error.
  Datum evaluate(const Expression& expression, catalog::StridedRow row = {});

  /// Moves those of `rows` in which `condition` is true to their front, and returns them. Throws
  /// Error.
  std::span<uint32_t> filter(const Expression& condition, const catalog::Sample& sample,
                             std::span<uint32_t> rows);

 private:
  Datum value_of(const Expression& expression);
  Datum call(const Expression& expression);
  Datum comparison(const Expression& expression);
  Datum connective(const Expressions& terms, bool decisive);
  Datum choice(const Expressions& arguments);
  Datum extreme(const Expression& expression, int sign);
  Datum membership(const Expressions& arguments);

  Scratch scratch_;
  Environment environment_;
  catalog::StridedRow row_;
};

}  // namespace tine::planner
