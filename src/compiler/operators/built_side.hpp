#pragma once

#include <optional>
#include <vector>

#include "compiler/operators/materialized.hpp"
#include "compiler/operators/producer.hpp"
#include "compiler/operators/tuple_layout.hpp"

namespace tine::compiler {

/// An equality of a hash join, by the roles of its sides.
struct HashKey {
  const algebra::Expression* built = nullptr;
  const algebra::Expression* probed = nullptr;
  bool nulls_equal = false;
};

/// The generated side of a runtime::JoinTable.
class BuiltSide {
 public:
  /// Tuples from `first` up to `end`, of which there is at least one.
  struct Candidates {
    ir::Value first;
    ir::Value end;
  };

  /// Opens a table for the `columns` of `input`. One that `tracks_matches` has a flag in each
  /// tuple, and also keeps the rows that a NULL key bars from any match.
  BuiltSide(Producer& producer, Scope& scope, const algebra::Operator& input,
            std::vector<HashKey> keys, const algebra::ColumnSet& columns, bool tracks_matches);

  void insert(Scope& row) const;
  /// Ends the input.
  void build(Scope& scope);
  void close(Scope& scope) const { producer_.close(scope, tuples_.state()); }

  ir::Value is_empty() const { return index_.count == 0; }
  /// For the scans on the probing side; nothing if no key is a plain column there.
  std::optional<PushedFilter> filter(bool drops_rows) const;

  std::vector<SqlValue> evaluate_probe_keys(Scope& row) const;
  /// The tuples that may have these keys. Leaves for `none` if there are none.
  Candidates look_up(Scope& row, std::span<const SqlValue> keys, ir::Label none) const;
  void require_keys(ir::Value tuple, std::span<const SqlValue> keys, ir::Label otherwise) const;

  const TupleLayout& layout() const { return layout_; }
  const StoredTuples& tuples() const { return tuples_; }
  /// The address of a tuple's match flag, a byte.
  ir::Value match_flag(ir::Value tuple) const { return tuple + *match_offset_; }
  /// A tuple of zeros, to read where a row has no partner.
  ir::Value padding(ir::Builder& b) const;

 private:
  /// The members of runtime::JoinIndex.
  struct Index {
    std::vector<ir::Value> multipliers;
    ir::Value base, shift, bits, words, starts, tuples, count;
  };

  void assign_digits();
  std::vector<ir::Value> digits_of(ir::Builder& b, std::span<const SqlValue> keys) const;
  void skip_null_keys(std::span<const SqlValue> keys, ir::Label skip) const;
  ir::Value find_slot(Scope& row, std::span<const SqlValue> keys, ir::Label none) const;

  Producer& producer_;
  std::vector<HashKey> keys_;
  TupleLayout layout_;
  std::vector<TupleField> key_fields_;
  std::vector<size_t> digit_keys_;   ///< The keys that are digits themselves.
  std::vector<size_t> hashed_keys_;  ///< The others, whose hash is one more digit.
  std::vector<TupleField> digit_fields_;
  std::optional<uint32_t> match_offset_;
  StoredTuples tuples_;
  Index index_;
};

}  // namespace tine::compiler
