#pragma once

#include <vector>

#include "compiler/operators/built_side.hpp"

namespace tine::compiler {

/// One row's walk over the tuples of a BuiltSide that may be its partners.
class Probe {
 public:
  /// Evaluates what it needs of the row.
  Probe(const BuiltSide& side, Scope& row);

  // Each leaves for `none` if there is no such tuple.
  ir::Value first(ir::Label none) const;
  ir::Value after(ir::Value tuple, ir::Label none) const;

  /// Defines the tuple's columns in `partner`, and goes on if it has the row's keys.
  void require_keys(Scope& partner, ir::Value tuple, ir::Label otherwise) const;
  /// A row that satisfies several branches has a tuple for each. Goes on for that of the first.
  void require_first_branch(Scope& partner, ir::Value tuple, ir::Label otherwise) const;
  /// The number of the branch that a tuple stands for.
  ir::Value branch_of(ir::Value tuple) const;

 private:
  /// The first tuple from `cursor` on that the search does not rule out.
  ir::Value skip_from(ir::Value cursor, ir::Label none) const;
  ir::Value find_in_branches(ir::Value cursor, ir::Label none) const;

  const BuiltSide& side_;
  const PartnerSearch& search_;
  Scope& row_;
  ir::Builder& b_;
  std::vector<SqlValue> keys_;
  ir::Variable end_;
  ir::Value other_word_;
  ir::Value hashes_;
  ir::Variable next_branch_;
  ir::Variable hash_;
};

}  // namespace tine::compiler
