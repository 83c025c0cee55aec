#include <algorithm>
#include <utility>
#include <vector>

#include "planner/cost/cost_model.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

struct ShareReader {
  OperatorPtr* slot = nullptr;
  bool repeated = false;  ///< It may run many times for one run of the Share.
  bool limited = false;   ///< A LIMIT may stop it before its end.
};

void find_readers(ShareReader at, uint32_t id, std::vector<ShareReader>& readers) {
  Operator& op = **at.slot;
  if (const auto* scan = op.as<SharedScan>(); scan && scan->id == id) readers.push_back(at);
  const bool loops = op.kind == OperatorKind::Recursion;
  const bool passes_rows_on = !loops && op.kind != OperatorKind::Sort &&
                              op.kind != OperatorKind::Aggregate && op.kind != OperatorKind::Window;
  const auto* limit = op.as<Limit>();
  const bool limited = (limit && limit->count) || (at.limited && passes_rows_on);
  for (size_t i = 0; i < op.inputs.size(); ++i)
    find_readers({&op.inputs[i], at.repeated || (loops && i == 1), limited}, id, readers);
}

void replace_reader(const ShareReader& reader, const Share& share, OperatorPtr plan,
                    const Substitution& renamed = {}) {
  std::vector<Definition> aliases;
  for (const TableColumn& column : (*reader.slot)->as<SharedScan>()->columns)
    aliases.push_back({column.column, reference(renamed(share.columns[column.position]))});
  *reader.slot = mapped(std::move(plan), std::move(aliases));
}

bool is_recursion(const Operator& plan) {
  return plan.kind == OperatorKind::Map ? is_recursion(plan.input())
                                        : plan.kind == OperatorKind::Recursion;
}

void inline_shares_in(Context& context, OperatorPtr& op) {
  for (OperatorPtr& input : op->inputs) inline_shares_in(context, input);
  auto* share = op->as<Share>();
  if (!share || is_volatile(share->input(0))) return;

  std::vector<ShareReader> readers;
  find_readers({&share->inputs[1]}, share->id, readers);
  // A recursion may count on a LIMIT to end it, and could then never be stored.
  while (readers.size() > 1 && is_recursion(share->input(0))) {
    const auto reader = std::ranges::find_if(
        readers, [](const ShareReader& each) { return each.limited && !each.repeated; });
    if (reader == readers.end()) break;
    Substitution renamed;
    OperatorPtr copy = copy_with_new_ids(share->input(0), context.statement, renamed);
    replace_reader(*reader, *share, std::move(copy), renamed);
    readers.erase(reader);
  }
  if (readers.size() > 1) return;
  if (!readers.empty()) {
    // In a recursion it would be computed, or would see the working table, anew in each round.
    if (readers[0].repeated) return;
    replace_reader(readers[0], *share, std::move(share->inputs[0]));
  }
  replace_by_input(op, 1);
}

void repeat_cheap_shares_in(Context& context, OperatorPtr& op) {
  constexpr size_t kMostCopies = 4;
  /// Fewer rows are stored in no time.
  constexpr double kFewestRows = 100'000;
  for (OperatorPtr& input : op->inputs) repeat_cheap_shares_in(context, input);
  auto* share = op->as<Share>();
  if (!share || !is_repeatable(share->input(0))) return;
  const auto loops = [](const Operator& each) {
    return each.kind == OperatorKind::Recursion || as_join(each, JoinMethod::NestedLoop);
  };
  std::vector<ShareReader> readers;
  find_readers({&share->inputs[1]}, share->id, readers);
  if (readers.size() > kMostCopies || any_operator(*share, loops)) return;
  // A copy also gets its reader's conditions and the filters of the joins above, which are not
  // counted.
  const Trial once = try_out(context, share->input(0), share->columns);
  const double storing =
      cost::materialize(once.rows, 8 * static_cast<double>(share->columns.size())) +
      static_cast<double>(readers.size()) * once.rows * cost::kEmit;
  if (once.rows < kFewestRows || static_cast<double>(readers.size() - 1) * once.cost > 2 * storing)
    return;
  for (const ShareReader& reader : readers) {
    Substitution renamed;
    OperatorPtr copy = copy_with_new_ids(share->input(0), context.statement, renamed);
    replace_reader(reader, *share, std::move(copy), renamed);
  }
  replace_by_input(op, 1);
  context.reshaped = true;
}

}  // namespace

void inline_shares(Context& context, Query& query) { inline_shares_in(context, query.root); }

void repeat_cheap_shares(Context& context, Query& query) {
  repeat_cheap_shares_in(context, query.root);
}

}  // namespace tine::planner
