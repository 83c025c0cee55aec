#include <vector>

#include "catalog/table.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/translators.hpp"
#include "compiler/transactional/lookahead.hpp"
#include "runtime/scan/index_access.hpp"

namespace tine::compiler {
namespace {

/// One translation of an IndexScan.
class IndexScanWriter {
 public:
  IndexScanWriter(Scope& scope, const algebra::IndexScan& scan, const Demand& demand)
      : scope_(scope), b_(scope.builder()), scan_(scan) {
    std::vector<mvcc::ColumnId> positions;
    for (const algebra::TableColumn& column : scan.columns) {
      if (!demand.columns.contains(column.column.id)) continue;
      fetched_.push_back(column);
      positions.push_back(static_cast<mvcc::ColumnId>(column.position));
    }
    access_ = b_.pool().add(
        runtime::IndexAccess{.index = scan.index->tree.get(),
                             .columns = b_.pool().add_array(positions),
                             .prefix_count = static_cast<uint32_t>(scan.prefix.size()),
                             .has_lower = scan.lower.value != nullptr,
                             .has_upper = scan.upper.value != nullptr,
                             .lower_inclusive = scan.lower.inclusive,
                             .upper_inclusive = scan.upper.inclusive,
                             .backward = scan.backward});
    out_ = b_.stack(fetched_.size() * sizeof(Datum));
  }

  void look_up(Consumer consume) {
    if (scope_.lookahead != nullptr) scope_.lookahead->offer(scan_, access_->columns);
    const ir::Value keys = evaluate_keys();
    const ir::Value row_id = b_.call<&runtime::look_up_key>(scope_.context(), access_, keys, out_);
    b_.if_then(
        row_id != mvcc::kNoRow, [&] { emit_row(row_id, scope_.lookahead, consume); },
        ir::Hint::Likely);
  }

  void walk(Consumer consume) {
    const ir::Value keys = evaluate_keys();
    const ir::Value walk = b_.stack(sizeof(runtime::IndexWalk));
    const ir::Label before = b_.placeholder();
    b_.call<&runtime::IndexWalk::open>(walk, scope_.context(), access_, keys);

    LookaheadPlanner lookahead(b_);
    if (fetched_.size() <= runtime::IndexWalk::kMostDatums) {
      for (size_t i = 0; i < fetched_.size(); ++i) lookahead.column_at(fetched_[i].column.id, i);
    }
    ScratchLoop strings(scope_);
    b_.loop([&](ir::Loop loop) {
      strings.begin_iteration();
      const ir::Value row_id =
          b_.call<&runtime::IndexWalk::next>(walk, scope_.context(), access_, out_);
      b_.jump_if(row_id == mvcc::kNoRow, loop.done);
      emit_row(row_id, &lookahead, consume);
    });

    access_->lookahead = lookahead.plan();
    if (lookahead.plan() == nullptr) return;
    b_.fill(before, [&] {
      b_.call<&runtime::IndexWalk::set_fixed>(walk, lookahead.evaluate_fixed(scope_));
    });
  }

 private:
  ir::Value evaluate_keys() {
    std::vector<SqlValue> keys = evaluate_all(scope_, scan_.prefix);
    for (const auto& bound : {scan_.lower.value, scan_.upper.value}) {
      if (bound) keys.push_back(evaluate(scope_, *bound));
    }
    return spill_datums(b_, keys);
  }

  void emit_row(ir::Value row_id, LookaheadPlanner* lookahead, Consumer consume) {
    Scope row(&scope_);
    row.lookahead = lookahead;
    if (scan_.row_id) row.define(scan_.row_id->id, {scan_.row_id->type, row_id});
    for (size_t i = 0; i < fetched_.size(); ++i) {
      const algebra::Column column = fetched_[i].column;
      const bool nullable = !scan_.is_never_null(fetched_[i].position);
      row.define_lazily(column.id,
                        [=, this] { return load_datum(column.type, nullable, out_, i); });
    }
    consume(row);
  }

  Scope& scope_;
  ir::Builder& b_;
  const algebra::IndexScan& scan_;
  std::vector<algebra::TableColumn> fetched_;
  runtime::IndexAccess* access_;
  ir::Value out_;
};

}  // namespace

void translate(Producer&, Scope& scope, const algebra::IndexScan& scan, const Demand& demand,
               Consumer consume) {
  IndexScanWriter writer(scope, scan, demand);
  if (scan.index->unique && scan.prefix.size() == scan.index->keys.size())
    writer.look_up(consume);
  else
    writer.walk(consume);
}

}  // namespace tine::compiler
