#include "compiler/operators/translators.hpp"
#include "runtime/change/row_feed.hpp"
#include "runtime/execution.hpp"

namespace tine::compiler {
namespace {

const Datum* next_fed_row(runtime::Execution& execution) { return execution.context.feed->next(); }

}  // namespace

void translate(Producer&, Scope& scope, const algebra::FeedScan& scan, const Demand&,
               Consumer consume) {
  ir::Builder& b = scope.builder();
  ScratchLoop strings(scope);
  b.loop([&](ir::Loop loop) {
    strings.begin_iteration();
    const ir::Value datums = b.call<&next_fed_row>(scope.execution());
    b.jump_if(datums == 0, loop.done);
    Scope row(&scope);
    for (const algebra::TableColumn& each : scan.columns) {
      row.define_lazily(each.column.id, [each, datums] {
        SqlValue value = load_datum(each.column.type, true, datums, each.position);
        value.transient = each.column.type.physical() == Physical::String;
        return value;
      });
    }
    consume(row);
  });
}

}  // namespace tine::compiler
