#include <gtest/gtest.h>

#include <array>
#include <numeric>
#include <random>
#include <set>

#include "algebra/nulls.hpp"
#include "planner/logic/evaluator.hpp"
#include "planner/logic/simplify.hpp"
#include "planner/physical/join_enumeration.hpp"
#include "types/cast.hpp"

namespace tine::planner {
namespace {

/// Conditions over the smallint columns 0 to 2.
class RandomConditions {
 public:
  explicit RandomConditions(unsigned seed) : random_(seed) {}

  ExpressionPtr condition(int depth) {
    const auto part = [&] { return condition(depth - 1); };
    switch (pick(depth == 0 ? 4 : 10)) {
      case 0: return compare(comparison(), number(), number());
      case 1: return widened_comparison();
      case 2: return is_null(number());
      case 3: return compose(ExpressionKind::In, TypeId::Boolean, {number(), number(), number()});
      case 4: return negation(part());
      case 5: return conjunction({part(), part()});
      case 6: return disjunction({part(), part(), part()});
      case 7: return if_then_else(part(), part(), part());
      case 8: return coalesced(part(), part());
      default: {
        const ExpressionPtr common = part();
        return disjunction({conjunction({common, part()}), conjunction({part(), common})});
      }
    }
  }

 private:
  int pick(int count) { return static_cast<int>(random_() % count); }
  Comparison comparison() { return static_cast<Comparison>(pick(7)); }
  ExpressionPtr column() { return reference({static_cast<ColumnId>(pick(3)), TypeId::SmallInt}); }

  ExpressionPtr number() {
    if (pick(2) == 0) return column();
    return constant({TypeId::SmallInt, pick(5) == 0 ? Datum::null() : Datum::of_int(pick(3))});
  }

  ExpressionPtr widened_comparison() {
    constexpr std::array<int64_t, 8> kTenths = {-400'000, -5, 0, 4, 10, 15, 327'670, 327'675};
    const Type wide = Type::decimal(9, 1);
    const Function* cast = resolve_cast(TypeId::SmallInt, wide, CastContext::Implicit);
    return compare(comparison(), call(cast, wide, {column()}),
                   constant({wide, Datum::of_int(kTenths[pick(kTenths.size())])}));
  }

  std::mt19937 random_;
};

template <class Visit>
void for_each_small_row(Visit visit) {
  const std::array values = {Datum::null(), Datum::of_int(0), Datum::of_int(1),
                             Datum::of_int(32'767)};
  for (const Datum& a : values) {
    for (const Datum& b : values) {
      for (const Datum& c : values) visit(std::array{a, b, c});
    }
  }
}

/// -1 for NULL.
int64_t truth_of(const Expression& condition, const std::array<Datum, 3>& row) {
  const Datum value = Evaluator().evaluate(condition, {row.data()});
  return value.is_null ? -1 : value.integer;
}

TEST(Simplification, KeepsEveryValue) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    const ExpressionPtr condition = RandomConditions(seed).condition(3);
    const ExpressionPtr simple = simplified(condition);
    for_each_small_row([&](const auto& row) {
      ASSERT_EQ(truth_of(*simple, row), truth_of(*condition, row)) << "seed " << seed;
    });
  }
}

TEST(Evaluator, FiltersAShuffledSampleAsItEvaluatesItsRows) {
  const std::vector<Type> types(3, TypeId::SmallInt);
  catalog::Sample sample(types, /*expected_rows=*/5);
  for_each_small_row([&](const auto& row) { sample.add(row); });
  sample.shuffle();
  for (unsigned seed = 0; seed < 1000; ++seed) {
    const ExpressionPtr condition = RandomConditions(seed).condition(static_cast<int>(seed % 2));
    size_t expected = 0;
    for_each_small_row([&](const auto& row) { expected += truth_of(*condition, row) == 1; });
    std::vector<uint32_t> all(sample.size());
    std::iota(all.begin(), all.end(), 0);
    const std::span<const uint32_t> kept = Evaluator().filter(*condition, sample, all);
    ASSERT_EQ(kept.size(), expected) << "seed " << seed;
    for (const uint32_t index : kept) {
      const catalog::StridedRow row = sample.row(index);
      ASSERT_EQ(truth_of(*condition, {row[0], row[1], row[2]}), 1) << "seed " << seed;
    }
  }
}

TEST(NullReasoning, ClaimsNothingFalse) {
  ColumnSet first;
  first.insert(0);
  int claims = 0;
  for (unsigned seed = 0; seed < 1000; ++seed) {
    const ExpressionPtr condition = RandomConditions(seed).condition(2);
    const bool rejects = rejects_nulls(*condition, first);
    const bool propagates = propagates_nulls(*condition, first);
    const bool never_null = is_never_null(*condition, first);
    claims += rejects + propagates + never_null;
    for_each_small_row([&](const auto& row) {
      const int64_t truth = truth_of(*condition, row);
      const bool refuted = row[0].is_null ? (rejects && truth == 1) || (propagates && truth != -1)
                                          : never_null && truth == -1;
      ASSERT_FALSE(refuted) << "seed " << seed;
    });
  }
  EXPECT_GT(claims, 300);
}

TEST(JoinEnumeration, VisitsEachConnectedPairOnceAndInOrder) {
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    Neighbours graph(2 + random() % 6);
    for (size_t edges = random() % 12; edges > 0; --edges) {
      const size_t a = random() % graph.size();
      const size_t b = random() % graph.size();
      graph[a] |= only(b);
      graph[b] |= only(a);
    }
    const auto is_connected = [&](RelationSet set) {
      RelationSet reached = set & -set;
      while (const RelationSet more = neighbours_of(graph, reached) & set) reached |= more;
      return reached == set;
    };
    std::set<std::pair<RelationSet, RelationSet>> expected;
    for (RelationSet a = 1; a < only(graph.size()); ++a) {
      for (RelationSet b = a + 1; b < only(graph.size()); ++b) {
        if ((a & b) == 0 && is_connected(a) && is_connected(b) && is_connected(a | b)) {
          expected.emplace(a, b);
        }
      }
    }
    std::set<RelationSet> used;
    ASSERT_TRUE(enumerate_connected_pairs(graph, 100'000, [&](RelationSet a, RelationSet b) {
      EXPECT_EQ(expected.erase({std::min(a, b), std::max(a, b)}), 1U);
      EXPECT_FALSE(used.contains(a | b)) << "improved after it was built upon";
      used.insert({a, b});
    }));
    EXPECT_TRUE(expected.empty());
  }
}

}  // namespace
}  // namespace tine::planner
