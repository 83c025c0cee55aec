#pragma once

#include "algebra/relational.hpp"
#include "compiler/operators/producer.hpp"

namespace tine::compiler {

void produce_hash_join(Producer& producer, Scope& scope, const algebra::Join& join,
                       const Demand& demand, Consumer consume);
void produce_nested_loop_join(Producer& producer, Scope& scope, const algebra::Join& join,
                              const Demand& demand, Consumer consume);

/// What a semi, anti or mark join has found out about one left row: false until told otherwise.
class Mark {
 public:
  Mark(ir::Builder& b, const algebra::Join& join);

  /// ORs in a partner, and leaves for `decided` once nothing more can change the mark.
  void add_partner(Scope& partner, ir::Label decided) const;
  void set_true() const { is_true_.set(true); }
  void set_unknown() const { is_unknown_.set(true); }
  SqlValue get() const;

 private:
  const algebra::Join& join_;
  ir::Variable is_true_;
  ir::Variable is_unknown_;
};

/// Passes a left row on as a semi, anti or mark join does, given its mark.
void consume_marked(Scope& left, const algebra::Join& join, const SqlValue& mark, Consumer consume);

/// Passes a row on with NULL for all `columns`.
void consume_padded(Scope& scope, const algebra::Columns& columns, Consumer consume);

void fail_on_second_partner(ir::Value has_partner);

}  // namespace tine::compiler
