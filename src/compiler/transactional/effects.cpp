#include "compiler/transactional/effects.hpp"

#include <set>
#include <vector>

#include "algebra/sources.hpp"
#include "algebra/traversal.hpp"
#include "compiler/transactional/changes.hpp"

namespace tine::compiler {
namespace {

struct Effects {
  void add(const std::vector<algebra::Step>& steps) {
    for (const algebra::Step& step : steps) {
      variables.insert(step.targets.begin(), step.targets.end());
      tables |= step.kind == algebra::Step::Kind::Call;
      tables |= step.query.root && changes_rows(*step.query.root);
      add(step.body);
      add(step.otherwise);
    }
  }

  bool touch(const algebra::Operator& op) const {
    bool touched = tables && (op.as<algebra::TableScan>() || op.as<algebra::IndexScan>());
    algebra::for_each_expression(op, [&](const algebra::ExpressionPtr& expression) {
      touched |= algebra::any_part(*expression, [&](const algebra::Expression& part) {
        return part.kind == algebra::ExpressionKind::Variable && variables.contains(part.index);
      });
    });
    return touched;
  }

  std::set<uint32_t> variables;
  bool tables = false;
};

}  // namespace

std::set<uint32_t> assigned_variables(const std::vector<algebra::Step>& steps) {
  Effects effects;
  effects.add(steps);
  return effects.variables;
}

bool can_stream(const algebra::Step& loop) {
  Effects effects{{loop.targets.begin(), loop.targets.end()}};
  effects.add(loop.body);
  const algebra::Operator& plan = *loop.query.root;
  return !changes_rows(plan) && !algebra::any_operator(plan, [&](const algebra::Operator& op) {
    return effects.touch(op);
  });
}

}  // namespace tine::compiler
