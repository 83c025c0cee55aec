#include "execution/working_memory.hpp"

#include <algorithm>

#include "algebra/analysis.hpp"
#include "algebra/relational.hpp"
#include "algebra/traversal.hpp"

namespace tine::execution {
namespace {

/// For a row's hash or sort key, and its place in a directory.
constexpr size_t kOverheadPerRow = 24;
/// More than any machine has, and small enough to add up.
constexpr double kMostBytes = 0x1p48;

double bytes_to_hold(double rows, const algebra::Operator& source) {
  size_t width = kOverheadPerRow;
  for (const algebra::Column& column : algebra::produced_columns(source))
    width += width_of(column.type.physical());
  return rows * static_cast<double>(width);
}

double bytes_held_by(const algebra::Operator& op) {
  using enum algebra::OperatorKind;
  if (const auto* join = op.as<algebra::Join>()) {
    const algebra::Operator& built = op.input(join->build_left ? 0 : 1);
    const bool builds = join->method == algebra::JoinMethod::Hash;
    return builds ? bytes_to_hold(built.estimated_rows, built) : 0;
  }
  if (op.kind == Share) return bytes_to_hold(op.input().estimated_rows, op.input());
  const bool holds_its_rows =
      op.kind == Aggregate || op.kind == Sort || op.kind == Window || op.kind == Recursion;
  return holds_its_rows ? bytes_to_hold(op.estimated_rows, op) : 0;
}

}  // namespace

size_t working_bytes(const algebra::Statement& statement) {
  double bytes = 0;
  algebra::for_each_query(statement, [&](const algebra::Query& query) {
    algebra::for_each_operator(*query.root,
                               [&](const algebra::Operator& op) { bytes += bytes_held_by(op); });
  });
  return static_cast<size_t>(std::min(kMostBytes, bytes));
}

}  // namespace tine::execution
