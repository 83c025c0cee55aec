#pragma once

#include <vector>

#include "planner/context.hpp"
#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// Takes the conditions that use `outer` out of a plan, wherever they could as well be tested
/// above it.
Expressions hoist_correlated(OperatorPtr& plan, const ColumnSet& outer);

/// Rewrites a plan that depends on outer columns into one that computes its result for all their
/// values at once (Neumann and Kemper, "Unnesting Arbitrary Queries"). The set of those values, the
/// domain, is pushed down until nothing beneath depends on it, and is joined in there.
class DomainPushdown {
 public:
  /// An independent plan. Each row belongs to the outer values that its `keys` hold.
  struct Result {
    OperatorPtr plan;
    Columns keys;
  };

  /// `source` reads rows that hold the outer columns, in their order. With `may_substitute`, inner
  /// values that equal the outer ones stand in for the domain where they can; the result then has
  /// rows for values outside the domain too.
  DomainPushdown(Context& context, Columns outer, SharedScan source, bool may_substitute);

  Result push(OperatorPtr plan);
  /// For an Aggregate without keys, which now yields no row where it had no input. `defaults`
  /// receives what restores its columns after an outer join.
  Result push_into_ungrouped(OperatorPtr aggregate, std::vector<Definition>& defaults);

  bool used_domain() const { return used_domain_; }

  /// Conditions for rows that belong to the same outer values.
  static Expressions same_keys(const Columns& left, const Columns& right, bool nulls_equal = true);

 private:
  Result domain();
  Result bind(OperatorPtr independent, Expressions conditions);
  Result push_through(OperatorPtr op);
  Result push_through_unary(OperatorPtr op);
  Result push_through_aggregate(OperatorPtr op);
  Result push_through_limit(OperatorPtr op);
  Result push_through_join(OperatorPtr op);
  Result push_through_union(OperatorPtr op);
  Result run_for_each_value(OperatorPtr op);

  bool depends(const Operator& plan) const;
  Columns new_keys() const;
  Substitution in_terms_of(const Columns& keys) const;

  Context& context_;
  Columns outer_;
  ColumnSet outer_set_;
  SharedScan source_;
  bool may_substitute_;
  bool used_domain_ = false;
};

}  // namespace tine::planner
