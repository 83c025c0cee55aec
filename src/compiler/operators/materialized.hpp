#pragma once

#include <span>
#include <vector>

#include "algebra/sources.hpp"
#include "compiler/operators/producer.hpp"
#include "compiler/operators/tuple_layout.hpp"

namespace tine::compiler {

/// The generated side of a runtime::TupleStore, or of a state that derives from it.
class StoredTuples {
 public:
  StoredTuples() = default;
  /// Emit this where the state was opened.
  StoredTuples(Producer& producer, Scope& scope, ir::Value state, uint32_t tuple_size);

  ir::Value state() const { return state_; }
  /// The address of a new, uninitialised tuple.
  ir::Value append(Scope& scope) const;
  /// Visits the tuples of the sealed store, as the source of a pipeline for `op`.
  void for_each(Scope& scope, const algebra::Operator& op, const Demand& demand,
                FunctionRef<void(Scope& row, ir::Value tuple)> body) const;

 private:
  Producer* producer_ = nullptr;
  ir::Value state_;
  ir::Value locals_;
  uint32_t tuple_size_ = 0;
};

/// Opens a plain store; one that is `shared` takes tuples from all workers.
StoredTuples open_tuple_store(Producer& producer, Scope& scope, uint32_t tuple_size, bool shared);

/// A buffer of rows, by position: append them, seal it, read them any number of times, close it.
class Materialized {
 public:
  /// Opens it. Rows keep their order unless it is `shared`.
  Materialized(Producer& producer, Scope& scope, const algebra::Columns& columns, bool shared);

  void append(Scope& scope, std::span<const SqlValue> values) const;
  /// Appends these columns of the current row.
  void append(Scope& scope, const algebra::Columns& columns) const;
  void seal(Scope& scope) const;
  /// Defines `columns`, by their positions here, for each row.
  void scan(Scope& scope, const algebra::Operator& op, const Demand& demand,
            std::span<const algebra::TableColumn> columns, Consumer consume) const;
  /// Defines the columns that it was opened with.
  void scan(Scope& scope, const algebra::Operator& op, const Demand& demand,
            Consumer consume) const;
  void close(Scope& scope) const { producer_.close(scope, tuples_.state()); }

  ir::Value state() const { return tuples_.state(); }

 private:
  Producer& producer_;
  std::vector<TupleField> fields_;
  std::vector<algebra::TableColumn> columns_;
  StoredTuples tuples_;
};

/// For an operator whose rows come from `count` places. Each `source` gets the consumer as its
/// own, unless so many copies of it would be emitted that the rows had better meet in a buffer.
void merge_sources(Producer& producer, Scope& scope, const algebra::Operator& op,
                   const Demand& demand, size_t count,
                   FunctionRef<void(size_t index, Consumer)> source, Consumer consume);

/// Whether `op` may emit its consumer several times without the program growing exponentially.
bool may_copy_consumer(Producer& producer, const algebra::Operator& op, size_t copies);

}  // namespace tine::compiler
