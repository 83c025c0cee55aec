#pragma once

#include <cstdint>
#include <functional>
#include <unordered_map>
#include <vector>

#include "algebra/column_set.hpp"
#include "algebra/nulls.hpp"
#include "algebra/statement.hpp"
#include "base/function_ref.hpp"
#include "compiler/compiler.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/ir/builder.hpp"

namespace tine::compiler {

class Materialized;
class Pipeline;

/// Emits the code for one row, whose columns the scope defines. It runs once for each place that
/// rows come from, and may end in a jump.
using Consumer = FunctionRef<void(Scope&)>;

/// A join above drops every row whose `columns` are not among the keys of its finished table, so
/// a scan that reads them may do so first.
struct PushedFilter {
  ir::Value table;                         ///< The address of a runtime::JoinTable.
  std::vector<algebra::ColumnId> columns;  ///< For each digit of the key; 0 if it is no column.
  bool drops_rows = true;                  ///< If not, the scan only prefetches for the join.
};

/// What a consumer asks of the operator below it.
struct Demand {
  /// The same demand, with the columns that `op` itself refers to.
  Demand through(const algebra::Operator& op) const;

  algebra::ColumnSet columns;
  /// The consumer takes rows in any order and on any worker, in an outlined function.
  bool concurrent = false;
  std::vector<PushedFilter> join_filters;
  /// For a statement's root, whose rows are only counted: it may add to Execution::rows instead.
  bool only_counts = false;
  /// For a table scan directly below, outside any loop: emits the code for a whole storage::Batch.
  /// The scan uses it in place of the consumer, unless it has a condition to check row by row.
  std::function<void(ir::Value batch)> take_batch;
  /// For a table scan directly below: emits the code for the number of a batch's rows. If the scan
  /// uses it, the consumer may get just enough rows to see the extremes of each column.
  std::function<void(Scope&, ir::Value rows)> count_batch;
};

/// Translates the plans of one generated function, operator by operator: each emits the loops that
/// produce its rows, and has its consumer emit what happens to a row.
class Producer {
 public:
  Producer(const catalog::Catalog& catalog, Options options)
      : catalog_(catalog), options_(options) {}

  const catalog::Catalog& catalog() const { return catalog_; }
  const Options& options() const { return options_; }

  void produce(Scope& scope, const algebra::Operator& op, const Demand& demand, Consumer consume);

  /// Consumes the rows in order and in the current function. Jumping to the block that `consume`
  /// is given ends the plan early.
  void produce_until(Scope& scope, const algebra::Operator& op, const algebra::ColumnSet& columns,
                     FunctionRef<void(Scope&, ir::Label stop)> consume);

  /// Sends the query's rows to the execution's sink, and adds their number to Execution::rows.
  void send_rows(Scope& scope, const algebra::Query& query);

  /// The address of a procedure's arguments, for ArgumentScan.
  ir::Value arguments;

  // For the translators.

  /// Whether code emitted now runs once, on the coordinating thread of a parallel program.
  bool can_fork() const { return options_.parallel && open_consumers_ == 0; }
  /// Whether for_each_morsel() would run in parallel.
  bool forks_for(const Demand& demand) const { return demand.concurrent && can_fork(); }
  /// Whether the rows of `op` go on to the result, which puts its morsels back into their order.
  bool restores_order_of(const algebra::Operator& op) const { return &op == result_source_; }
  /// The outlined function being written, or null.
  Pipeline* pipeline() const { return pipeline_; }

  /// `value`, which the function that launched the current pipeline may have made, for use here.
  ir::Value import(Scope& scope, ir::Value value);
  /// This worker's element of an array. Code in the function that made the array uses the first.
  ir::Value local(Scope& scope, ir::Value array, size_t element_size);

  /// Pushes an operator state, made from the worker and `args`, and gives its address.
  template <auto Open, class... Args>
  ir::Value open(Scope& scope, const Args&... args) {
    ++states_opened_;
    return scope.builder().call<Open>(scope.worker(), args...);
  }
  /// Destroys `state`, and those that were opened after it.
  void close(Scope& scope, ir::Value state);

  /// Runs `body` for each morsel of a runtime::MorselSource: outlined and in parallel if the
  /// demand and the place allow it, else here and in order.
  void for_each_morsel(Scope& scope, const algebra::Operator& op, const Demand& demand,
                       ir::Value source, FunctionRef<void(Scope&, ir::Value morsel)> body);

  /// How often `op` has been translated. Operators that would copy their consumer stop doing so
  /// when they are being copied themselves.
  uint32_t translations(const algebra::Operator& op) { return translations_[&op]; }

  algebra::Nullability nullability;
  /// Set once Demand::take_batch has been used: the function itself then has no loop over rows.
  bool passes_whole_batches = false;
  /// What the enclosing Share and Recursion operators have materialised, by their ids.
  std::unordered_map<uint32_t, const Materialized*> shared;

 private:
  friend class StateMark;

  void count_row(Scope& scope, const algebra::Operator& op);

  const catalog::Catalog& catalog_;
  Options options_;
  Pipeline* pipeline_ = nullptr;
  const algebra::Operator* result_source_ = nullptr;
  uint32_t open_consumers_ = 0;
  uint32_t states_opened_ = 0;
  std::unordered_map<const algebra::Operator*, uint32_t> translations_;
};

/// Code that jumps out of a consumer leaves operator states open. Make a mark before the plan, and
/// unwind where such jumps land. It emits nothing if no state was opened in between.
class StateMark {
 public:
  StateMark(Producer& producer, Scope& scope);

  void unwind();

 private:
  Producer& producer_;
  Scope& scope_;
  uint32_t opened_before_;
  ir::Label place_;
  ir::Value top_;
};

}  // namespace tine::compiler
