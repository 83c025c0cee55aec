#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "planner/physical/join_enumeration.hpp"
#include "planner/physical/operator_chooser.hpp"

namespace tine::planner {

/// Bit i stands for class i of a JoinGraph.
using ClassSet = uint64_t;

/// Whether `op` is a join that can be reordered with its neighbours.
bool is_join_region(const Operator& op);

/// A tree of joins, taken apart into its inputs and the conditions that tie them.
///
/// Inner joins may go in any order. The right side of any other join is an *attached* relation:
/// it is joined alone, by its own kind of join, to any set that has the relations it requires.
struct JoinGraph {
  struct Relation {
    OperatorPtr logical;     ///< Until it is planned.
    Expressions conditions;  ///< On it alone.
    Planned planned;
    ColumnSet columns;  ///< With the mark of an attached one.
    double rows = 0;
    double width = 0;
    ClassSet classes = 0;
    bool sorted = false;

    /// If it is a table that an index could look up: the scan, and what is computed from it.
    std::unique_ptr<TableScan> table;
    std::vector<Definition> definitions;

    std::unique_ptr<Join> attachment;  ///< Without inputs.
    RelationSet required = 0;
  };

  /// Values that equalities tie together, one for each relation at most.
  struct Class {
    std::map<size_t, ExpressionPtr> members;
    RelationSet relations = 0;
    bool nulls_equal = false;
  };

  /// Any other condition on several relations, or on what an attachment produces.
  struct Predicate {
    ExpressionPtr condition;
    RelationSet relations = 0;
    double selectivity = 1;
  };

  /// Plans each relation on its own.
  JoinGraph(OperatorChooser& chooser, OperatorPtr root);

  RelationSet all() const { return ~RelationSet{0} >> (64 - relations.size()); }
  RelationSet neighbours(RelationSet set) const { return neighbours_of(edges, set); }
  ClassSet classes_of(RelationSet set) const;
  ColumnSet columns_of(RelationSet set) const;
  /// The relation, if the set is just one and that is attached.
  const Relation* as_attached(RelationSet set) const;
  /// Whether the predicate becomes testable by joining these two.
  bool is_due(const Predicate& predicate, RelationSet left, RelationSet right) const;
  /// The conditions for an inner join of the two sets, or those that follow an attachment.
  Expressions conditions_between(RelationSet left, RelationSet right) const;

  std::vector<Relation> relations;
  Neighbours edges;
  std::vector<Class> classes;
  std::vector<Predicate> predicates;
  ColumnSet columns;

 private:
  RelationSet collect(OperatorPtr op, size_t room, Expressions& conditions);
  RelationSet add_relation(OperatorPtr op);
  RelationSet relations_of(const ColumnSet& used) const;
  void add_condition(const ExpressionPtr& condition);
  bool add_to_class(const Expression& condition);
  void add_member(Class& to, size_t relation, const ExpressionPtr& value);
  void connect(RelationSet set);
  void plan_relation(OperatorChooser& chooser, Relation& relation);
  void estimate_predicate(Context& context, Predicate& predicate) const;
  const ExpressionPtr& best_member(const Class& of, RelationSet within) const;

  RelationSet attached_ = 0;
};

}  // namespace tine::planner
