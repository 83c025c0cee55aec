#pragma once

#include <optional>
#include <vector>

#include "compiler/operators/materialized.hpp"
#include "compiler/operators/producer.hpp"
#include "compiler/operators/tuple_layout.hpp"
#include "runtime/join/bound_index.hpp"

namespace tine::compiler {

/// An equality of a hash join, by the roles of its sides.
struct HashKey {
  const algebra::Expression* built = nullptr;
  const algebra::Expression* probed = nullptr;
  bool nulls_equal = false;
};

/// One of the algebra::JoinBranches, by the roles of its sides.
struct HashBranch {
  std::vector<HashKey> keys;
  algebra::Expressions built_conditions;
  algebra::Expressions probed_conditions;
};

/// An algebra::JoinBound, by the roles of its sides.
struct HashBound {
  const algebra::Expression* built = nullptr;
  const algebra::Expression* probed = nullptr;
  bool built_is_less = false;
};

/// How the partners of a row are found. With branches there is nothing else: each has all its keys,
/// and a row has a tuple for each branch that it may satisfy.
struct PartnerSearch {
  std::vector<HashKey> keys;
  std::vector<HashBranch> branches;
  std::optional<HashBound> sorted_bound;
  std::optional<HashBound> other_bound;
  std::span<const algebra::SortKey> order;
};

/// The generated side of a runtime::JoinTable.
class BuiltSide {
 public:
  /// Opens a table for the `columns` of `input`. One that `tracks_matches` has a flag in each
  /// tuple, and also keeps the rows that a NULL key bars from any match.
  BuiltSide(Producer& producer, Scope& scope, const algebra::Operator& input, PartnerSearch search,
            const algebra::ColumnSet& columns, bool tracks_matches);

  BuiltSide(const BuiltSide&) = delete;
  BuiltSide& operator=(const BuiltSide&) = delete;

  void insert(Scope& row) const;
  /// Ends the input.
  void build(Scope& scope);
  void close(Scope& scope) const { producer_.close(scope, tuples_.state()); }

  ir::Value is_empty() const { return index_.count == 0; }
  /// For the scans on the probing side; nothing if no key is a plain column there.
  std::optional<PushedFilter> filter(bool drops_rows) const;

  const TupleLayout& layout() const { return layout_; }
  const StoredTuples& tuples() const { return tuples_; }
  /// The address of a tuple's match flag, a byte.
  ir::Value match_flag(ir::Value tuple) const { return tuple + *match_offset_; }
  /// A tuple of zeros, to read where a row has no partner.
  ir::Value padding(ir::Builder& b) const;

 private:
  friend class Probe;

  /// Tuples from `first` up to `end`, of which there is at least one.
  struct Candidates {
    ir::Value first;
    ir::Value end;
  };

  /// The members of runtime::JoinIndex.
  struct Index {
    std::vector<ir::Value> multipliers;
    ir::Value base, shift, bits, words, starts, tuples, count;
    ir::Value bounds;  ///< The address of the runtime::BoundIndex.
  };

  void assign_digits();
  runtime::BoundSpec lay_out_bounds(runtime::ConstantPool& pool, const algebra::Operator& input);
  void store_bounds(Scope& row, ir::Value tuple) const;
  void insert_for_branches(Scope& row) const;
  /// A word for each branch: the hash of one side's keys with the branch's number in its low byte,
  /// or 0 if that side rules the branch out.
  ir::Value hash_branches(Scope& row, bool of_built) const;
  /// The word of one side of a bound. For NULL, which has no partner, it is the one that most rules
  /// out.
  static ir::Value bound_word(Scope& row, const HashBound& bound, bool of_built);
  std::vector<ir::Value> digits_of(ir::Builder& b, std::span<const SqlValue> keys) const;
  void skip_null_keys(std::span<const SqlValue> keys, ir::Label skip) const;
  ir::Value find_slot(Scope& row, std::span<const ir::Value> digits, ir::Label none) const;
  /// The tuples that may have these digits. Leaves for `none` if there are none.
  Candidates look_up(Scope& row, std::span<const ir::Value> digits, ir::Label none) const;

  Producer& producer_;
  PartnerSearch search_;
  std::vector<HashKey>& keys_ = search_.keys;
  TupleLayout layout_;
  std::vector<TupleField> key_fields_;
  std::vector<size_t> digit_keys_;   ///< The keys that are digits themselves.
  std::vector<size_t> hashed_keys_;  ///< The others, whose hash is one more digit.
  std::vector<TupleField> digit_fields_;
  std::vector<TupleField> order_fields_;
  runtime::BoundSpec bounds_;
  std::optional<uint32_t> match_offset_;
  StoredTuples tuples_;
  Index index_;
};

}  // namespace tine::compiler
