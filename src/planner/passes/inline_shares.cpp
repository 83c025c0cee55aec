#include <utility>
#include <vector>

#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

struct ShareReader {
  OperatorPtr* slot;
  bool repeated;  ///< It may run many times for one run of the Share.
};

void find_readers(OperatorPtr& op, uint32_t id, bool repeated, std::vector<ShareReader>& readers) {
  if (const auto* scan = op->as<SharedScan>(); scan && scan->id == id) {
    readers.push_back({&op, repeated});
  }
  const bool loops = op->kind == OperatorKind::Recursion;
  for (size_t i = 0; i < op->inputs.size(); ++i) {
    find_readers(op->inputs[i], id, repeated || (loops && i == 1), readers);
  }
}

void inline_shares_in(OperatorPtr& op) {
  for (OperatorPtr& input : op->inputs) inline_shares_in(input);
  auto* share = op->as<Share>();
  if (!share || is_volatile(share->input(0))) return;

  std::vector<ShareReader> readers;
  find_readers(share->inputs[1], share->id, false, readers);
  if (readers.size() > 1) return;
  if (!readers.empty()) {
    // In a recursion it would be computed, or would see the working table, anew in each round.
    if (readers[0].repeated) return;
    OperatorPtr& slot = *readers[0].slot;
    std::vector<Definition> aliases;
    for (const TableColumn& column : slot->as<SharedScan>()->columns) {
      aliases.push_back({column.column, reference(share->columns[column.position])});
    }
    slot = mapped(std::move(share->inputs[0]), std::move(aliases));
  }
  replace_by_input(op, 1);
}

}  // namespace

void inline_shares(Context& /*context*/, Query& query) { inline_shares_in(query.root); }

}  // namespace tine::planner
