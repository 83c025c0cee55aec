#include "planner/physical/join_enumeration.hpp"

namespace tine::planner {
namespace {

/// Relation `index` and those numbered before it.
constexpr RelationSet up_to(size_t index) { return only(index) | (only(index) - 1); }

class PairEnumerator {
 public:
  PairEnumerator(const Neighbours& graph, size_t budget,
                 FunctionRef<void(RelationSet, RelationSet)> visit)
      : graph_(graph), budget_(budget), visit_(visit) {}

  bool run() {
    for (size_t i = graph_.size(); i-- > 0;) {
      const auto with_complements = [&](RelationSet set) { visit_complements(set); };
      visit_complements(only(i));
      grow(only(i), up_to(i), with_complements);
    }
    return budget_ > 0;
  }

 private:
  /// Visits the connected supersets of `set` that avoid `excluded`.
  void grow(RelationSet set, RelationSet excluded, FunctionRef<void(RelationSet)> visit) {
    const RelationSet fringe = neighbours_of(graph_, set) & ~excluded;
    const auto for_each_subset = [&](auto action) {
      for (RelationSet part = -fringe & fringe; part != 0 && budget_ > 0;
           part = (part - fringe) & fringe) {
        action(set | part);
      }
    };
    for_each_subset([&](RelationSet grown) {
      --budget_;
      visit(grown);
    });
    for_each_subset([&](RelationSet grown) { grow(grown, excluded | fringe, visit); });
  }

  void visit_complements(RelationSet set) {
    const RelationSet excluded = set | up_to(std::countr_zero(set));
    const RelationSet fringe = neighbours_of(graph_, set) & ~excluded;
    const auto with_set = [&](RelationSet complement) { visit_(set, complement); };
    for_each_bit(fringe, [&](size_t i) {
      visit_(set, only(i));
      grow(only(i), excluded | (up_to(i) & fringe), with_set);
    });
  }

  const Neighbours& graph_;
  size_t budget_;
  FunctionRef<void(RelationSet, RelationSet)> visit_;
};

}  // namespace

bool enumerate_connected_pairs(const Neighbours& graph, size_t budget,
                               FunctionRef<void(RelationSet, RelationSet)> visit) {
  return PairEnumerator(graph, budget, visit).run();
}

}  // namespace tine::planner
