#pragma once

#include <vector>

#include "planner/context.hpp"
#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// The functional dependencies among the columns of a plan, from unique indexes, groupings and
/// equalities. NULLs count as equal, as in GROUP BY.
///
/// Each source of rows gets an imaginary column that numbers them. A key of the plan is then
/// whatever determines the numbers that make up its rows' identity.
class Dependencies {
 public:
  Dependencies(const Context& context, const Operator& plan);

  /// From now on, considers only the rows for which these are true.
  void assume(const Expressions& conditions);

  /// `columns` and all that they determine.
  ColumnSet closure(ColumnSet columns) const;
  /// Whether no two rows agree on `columns`. For none: whether there is at most one row.
  bool is_key(const ColumnSet& columns) const { return identity_.is_subset_of(closure(columns)); }

 private:
  struct Rule {
    ColumnSet from;
    ColumnSet to;
    bool survives_padding = false;  ///< Still holds once an outer join has added rows of NULLs.
  };

  /// Each adds the rules of a plan and returns the identity of its rows.
  ColumnSet visit(const Operator& plan);
  ColumnSet visit_table(const Operator& scan);
  ColumnSet visit_join(const Join& join);
  ColumnSet visit_aggregate(const Aggregate& aggregate);
  ColumnSet number_rows(const Operator& plan);
  ColumnSet single_row(const Operator& plan);

  void add_equality(const ExpressionPtr& target, const ExpressionPtr& value);
  void add_definitions(const std::vector<Definition>& definitions);
  void pad_with_nulls(size_t first_rule);

  const Context& context_;
  ColumnId next_number_;
  std::vector<Rule> rules_;
  ColumnSet constants_;
  ColumnSet identity_;
};

/// Whether each left row has at most one partner.
bool has_unique_partner(const Context& context, const Join& join);

}  // namespace tine::planner
