#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <optional>
#include <random>
#include <vector>

#include "algebra/operators.hpp"
#include "algebra/statement.hpp"
#include "catalog/catalog.hpp"
#include "compiler/compiler.hpp"
#include "runtime/execution.hpp"

// The planner picks one method and one side for a join; this holds all of them against the
// definition of each kind.

namespace tine::compiler {
namespace {

using algebra::JoinKind;
using Cell = std::optional<int64_t>;
using Cells = std::vector<Cell>;
using Input = std::vector<std::array<Cell, 3>>;

enum : size_t { kKey, kOrdered, kTested };
enum class Strategy : uint8_t { BuildRight, BuildLeft, NestedLoop };

/// Rows are partners if their keys match and their ordered values differ.
struct JoinCase {
  JoinKind kind;
  Strategy strategy;
  bool nulls_equal;
  std::optional<algebra::Comparison> mark_test;
  Input left;
  Input right;
};

Input random_input(std::mt19937& random, int64_t spread) {
  Input rows(random() % 14);
  for (auto& row : rows) {
    for (Cell& cell : row) {
      if (random() % 5 != 0) cell = static_cast<int64_t>(random() % 4) * spread;
    }
  }
  return rows;
}

bool are_partners(const JoinCase& join, const auto& left, const auto& right) {
  return left[kKey] == right[kKey] && (left[kKey] || join.nulls_equal) && left[kOrdered] &&
         right[kOrdered] && left[kOrdered] != right[kOrdered];
}

Cell mark_of(const JoinCase& join, const auto& left) {
  Cell mark = 0;
  for (const auto& right : join.right) {
    if (!are_partners(join, left, right)) continue;
    if (!join.mark_test) return 1;
    if (!left[kTested] || !right[kTested]) {
      mark.reset();
    } else if (join.mark_test == algebra::Comparison::Equal ? left[kTested] == right[kTested]
                                                            : left[kTested] < right[kTested]) {
      return 1;
    }
  }
  return mark;
}

/// The tested values of each row's sides, or its left one and its mark. Nothing for error 21000.
std::optional<std::vector<Cells>> by_definition(const JoinCase& join) {
  std::vector<Cells> rows;
  for (const auto& left : join.left) {
    const Cell mark = mark_of(join, left);
    if (join.kind == JoinKind::Mark) rows.push_back({left[kTested], mark});
    if (join.kind == (mark == 1 ? JoinKind::Semi : JoinKind::Anti)) rows.push_back({left[kTested]});
    if (!algebra::yields_right_columns(join.kind)) continue;
    const size_t before = rows.size();
    for (const auto& right : join.right) {
      if (are_partners(join, left, right)) rows.push_back({left[kTested], right[kTested]});
    }
    if (join.kind == JoinKind::Single && rows.size() > before + 1) return std::nullopt;
    if (join.kind != JoinKind::Inner && rows.size() == before) rows.push_back({left[kTested], {}});
  }
  for (const auto& right : join.right) {
    const auto is_partner = [&](const auto& left) { return are_partners(join, left, right); };
    if (join.kind == JoinKind::Full && std::ranges::none_of(join.left, is_partner)) {
      rows.push_back({{}, right[kTested]});
    }
  }
  std::ranges::sort(rows);
  return rows;
}

std::unique_ptr<algebra::Values> values_of(algebra::Statement& statement, const Input& input) {
  auto values = algebra::make<algebra::Values>();
  for (size_t i = 0; i < 3; ++i) values->columns.push_back(statement.new_column(TypeId::BigInt));
  for (const auto& row : input) {
    algebra::Expressions& cells = values->rows.emplace_back();
    for (const Cell& cell : row) {
      cells.push_back(algebra::constant(cell ? Value::bigint(*cell) : Value::null(TypeId::BigInt)));
    }
  }
  return values;
}

algebra::Statement plan_of(const JoinCase& test) {
  using algebra::Comparison;
  algebra::Statement statement;
  auto join = algebra::make<algebra::Join>(values_of(statement, test.left),
                                           values_of(statement, test.right));
  const algebra::Columns left = join->input(0).as<algebra::Values>()->columns;
  const algebra::Columns right = join->input(1).as<algebra::Values>()->columns;
  const auto compare = [&](Comparison comparison, size_t column) {
    return algebra::compare(comparison, algebra::reference(left[column]),
                            algebra::reference(right[column]));
  };
  join->join_kind = test.kind;
  join->build_left = test.strategy == Strategy::BuildLeft;
  join->conditions = {compare(Comparison::NotEqual, kOrdered)};
  if (test.strategy == Strategy::NestedLoop) {
    join->method = algebra::JoinMethod::NestedLoop;
    join->conditions.push_back(
        compare(test.nulls_equal ? Comparison::NotDistinct : Comparison::Equal, kKey));
  } else {
    join->keys = {
        {algebra::reference(left[kKey]), algebra::reference(right[kKey]), test.nulls_equal}};
  }

  statement.query.output = {left[kTested]};
  if (algebra::yields_right_columns(test.kind)) statement.query.output.push_back(right[kTested]);
  if (test.kind == JoinKind::Mark) {
    join->mark = statement.query.output.emplace_back(statement.new_column(TypeId::Boolean));
    if (test.mark_test) join->mark_test = compare(*test.mark_test, kTested);
  }
  statement.query.root = std::move(join);
  statement.returns_rows = true;
  return statement;
}

class JoinTest : public testing::TestWithParam<JoinKind>, private RowSink {
 protected:
  std::optional<std::vector<Cells>> execute(const JoinCase& test, bool parallel) {
    const Environment environment;
    const Interrupt interrupt;
    runtime::Execution execution;
    execution.context = {.environment = &environment, .interrupt = &interrupt, .sink = this};
    rows_.clear();
    try {
      execution.run(*compiler_.compile(plan_of(test), catalog_, {parallel, Tier::Fast}));
    } catch (const Error& error) {
      if (error.state != sqlstate::kCardinalityViolation) throw;
      return std::nullopt;
    }
    std::ranges::sort(rows_);
    return rows_;
  }

 private:
  void add_row(Row row) override {
    Cells& cells = rows_.emplace_back();
    for (const Datum& value : row) cells.push_back(value.is_null ? Cell() : value.integer);
  }

  Compiler compiler_;
  catalog::Catalog catalog_;
  std::vector<Cells> rows_;
};

TEST_P(JoinTest, EveryStrategyGivesTheDefinedRows) {
  constexpr std::array<std::optional<algebra::Comparison>, 3> kMarkTests{
      std::nullopt, algebra::Comparison::Equal, algebra::Comparison::Less};
  const bool is_mark = GetParam() == JoinKind::Mark;
  std::mt19937 random(7);
  for (int round = 0; round < (is_mark ? 36 : 12); ++round) {
    // Keys far apart are hashed, and close ones placed by value.
    const int64_t spread = random() % 2 == 0 ? 1 : -1'000'000'007'000;
    JoinCase test{GetParam(),
                  {},
                  random() % 2 == 0,
                  kMarkTests[is_mark ? round % 3 : 0],
                  random_input(random, spread),
                  random_input(random, spread)};
    for (const Strategy strategy :
         {Strategy::BuildRight, Strategy::BuildLeft, Strategy::NestedLoop}) {
      if (strategy == Strategy::NestedLoop && test.kind == JoinKind::Full) continue;
      test.strategy = strategy;
      EXPECT_EQ(execute(test, round % 2 == 0), by_definition(test))
          << fmt::format("round {}, strategy {}", round, static_cast<int>(strategy));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(AllKinds, JoinTest,
                         testing::Values(JoinKind::Inner, JoinKind::Left, JoinKind::Full,
                                         JoinKind::Semi, JoinKind::Anti, JoinKind::Mark,
                                         JoinKind::Single));

}  // namespace
}  // namespace tine::compiler
