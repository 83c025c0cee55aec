#include "compiler/compiler.hpp"

#include <algorithm>
#include <atomic>

#include "algebra/statement.hpp"
#include "algebra/traversal.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/ir/builder.hpp"
#include "compiler/jit/jit.hpp"
#include "compiler/jit/tiered_program.hpp"
#include "compiler/operators/pipeline.hpp"
#include "compiler/operators/producer.hpp"
#include "compiler/transactional/changes.hpp"
#include "compiler/transactional/procedure.hpp"

namespace tine::compiler {
namespace {

void add_affected_rows(runtime::Execution& execution, int64_t rows) noexcept {
  std::atomic_ref(execution.rows).fetch_add(rows, std::memory_order_relaxed);
}

/// Runs a plan for the number of its rows. A parallel pipeline counts its own, morsel by morsel.
void count_affected_rows(Producer& producer, Scope& scope, const algebra::Operator& plan) {
  ir::Builder& b = scope.builder();
  const ir::Variable rows(b.i64(0));
  const Demand demand{.concurrent = producer.can_fork(),
                      .only_counts = plan.as<algebra::Delete>() && !producer.options().count_rows};
  producer.produce(scope, plan, demand, [&](Scope&) {
    if (Pipeline* const pipeline = producer.pipeline()) {
      return pipeline->count(&plan, [](Scope& end, ir::Value count) {
        end.builder().call<&add_affected_rows>(end.execution(), count);
      });
    }
    rows.set(rows.get() + 1);
  });
  b.call<&add_affected_rows>(scope.execution(), rows.get());
}

void translate_statement(Producer& producer, Scope& scope, const algebra::Statement& statement) {
  if (statement.procedure) return translate_procedure(producer, scope, *statement.procedure);

  ir::Builder& b = scope.builder();
  const algebra::Operator& plan = *statement.query.root;
  if (statement.returns_rows) {
    producer.send_rows(scope, statement.query);
  } else {
    count_affected_rows(producer, scope, plan);
  }
  if (changes_rows(plan)) b.call<&runtime::finish_changes>(scope.execution());
}

uint32_t count_operators(const algebra::Statement& statement) {
  uint32_t count = 0;
  algebra::for_each_query(statement, [&](const algebra::Query& query) {
    algebra::for_each_operator(
        *query.root, [&](const algebra::Operator& op) { count = std::max(count, op.number + 1); });
  });
  return count;
}

/// Whether serial code looks long enough to repay the optimiser, whose time grows with the plan.
bool repays_optimizer(const Options& options, uint32_t operators) {
  constexpr double kNanosecondsPerOperator = 20e6;
  return options.tier == Tier::Adaptive &&
         options.serial_cost > kNanosecondsPerOperator * std::max(operators, 1U);
}

}  // namespace

Compiler::Compiler() : Compiler(Settings{}) {}
Compiler::Compiler(Settings settings) : jit_(std::make_shared<jit::Jit>(settings.perf_map)) {}
Compiler::~Compiler() { jit_->stop(); }

std::shared_ptr<runtime::Program> Compiler::compile(const algebra::Statement& statement,
                                                    const catalog::Catalog& catalog,
                                                    Options options) {
  const uint32_t operators = count_operators(statement);
  auto program = std::make_shared<jit::TieredProgram>(jit_);
  runtime::ProgramHandle handle{.counters = options.count_rows ? operators : 0,
                                .parallel = options.parallel};
  bool loops_over_rows = true;
  {
    const bool named = statement.procedure && !statement.procedure->name.empty();
    ir::Builder b(program->module(), named ? statement.procedure->name : "statement",
                  {ir::Kind::Ptr, ir::Kind::Ptr});
    handle.entry = b.slot();
    Scope scope(b, b.parameter(0));
    uint32_t memo_count = 0;
    if (options.parallel) scope.memo_count = &memo_count;
    Producer producer(catalog, options);
    producer.arguments = b.parameter(1);
    translate_statement(producer, scope, statement);
    loops_over_rows = !producer.passes_whole_batches;
  }
  // A function cannot change tiers while it runs, but the conditions that it calls for each batch
  // can.
  const bool is_long = repays_optimizer(options, operators);
  program->finish(handle, is_long && loops_over_rows ? Tier::Optimized : options.tier,
                  options.keep_ir);
  if (is_long) program->request_optimization();
  ++programs_compiled_;
  return program;
}

void Compiler::wait_until_idle() { jit_->wait_until_idle(); }

size_t Compiler::bytes_in_use() const { return jit_->arena()->bytes_in_use(); }

}  // namespace tine::compiler
