#pragma once

#include <map>
#include <tuple>
#include <utility>

#include "planner/physical/join_graph.hpp"

namespace tine::planner {

/// The rows of a join of this kind, given how many partners a left row has on average, and the
/// share of left rows that have any.
double joined_rows(JoinKind kind, double left, double partners, double matched);

/// Estimates the joins within one JoinGraph.
///
/// The equalities between two sides are judged together, as one composite key: of all pairs of
/// rows, one in as many as the key has values on the richer side is a match.
class JoinCardinality {
 public:
  JoinCardinality(Estimator& estimator, const JoinGraph& graph)
      : estimator_(estimator), graph_(graph) {}

  /// How a left row fares with an attached relation.
  struct Partners {
    double average = 0;
    double matched = 0;
    bool has_keys = false;
  };

  double key_selectivity(RelationSet left, RelationSet right);
  double predicate_selectivity(RelationSet left, RelationSet right) const;
  const Partners& partners_in(const JoinGraph::Relation& attached);

 private:
  double key_values(size_t relation, ClassSet key);
  double key_values_in(RelationSet set, ClassSet key);
  double affinity(size_t key, RelationSet wider, RelationSet narrower);

  Estimator& estimator_;
  const JoinGraph& graph_;
  std::map<std::pair<size_t, ClassSet>, double> key_values_;
  std::map<std::tuple<size_t, size_t, size_t>, double> affinities_;
  std::map<const JoinGraph::Relation*, Partners> partners_;
};

}  // namespace tine::planner
