#include "compiler/transactional/procedure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "compiler/expressions/evaluate.hpp"
#include "compiler/transactional/changes.hpp"
#include "compiler/transactional/datum_rows.hpp"
#include "compiler/transactional/effects.hpp"
#include "compiler/transactional/lookahead.hpp"
#include "compiler/transactional/variables.hpp"
#include "runtime/procedures.hpp"

namespace tine::compiler {
namespace {

using algebra::Step;

class ProcedureWriter {
 public:
  ProcedureWriter(Producer& producer, Scope& scope, const algebra::Procedure& procedure)
      : producer_(producer),
        scope_(scope),
        b_(scope.builder()),
        procedure_(procedure),
        variables_(scope, procedure.variables),
        line_(b_.stack(sizeof(int32_t))) {}

  void write() {
    if (procedure_.name.empty()) return write_steps(procedure_.steps);

    const ir::Label failed = b_.block("failed");
    b_.on_failure(failed);
    set_line(0);
    bind_arguments();
    write_steps(procedure_.steps);
    b_.leave(runtime::Status::Ok);

    b_.on_failure({});
    b_.enter(failed);
    b_.call<&runtime::add_line_to_error>(b_.pool().add_string(procedure_.name).data(), line_);
    b_.leave(runtime::Status::Failed);
  }

 private:
  void set_line(int line) { b_.store(b_.i32(line), line_); }

  void bind_arguments() {
    const ir::Value arguments = producer_.arguments;
    variables_.bind_parameters(
        b_.load(ir::Kind::Ptr, arguments, offsetof(runtime::Arguments, scalars)),
        procedure_.scalar_parameters);
    for (size_t i = 0; i < procedure_.table_parameters.size(); ++i)
      check_table_argument(procedure_.table_parameters[i], table_argument(arguments, i));
  }

  void check_table_argument(const algebra::TableParameter& table, ir::Value rows) {
    if (std::ranges::none_of(table.columns, &algebra::Variable::not_null)) return;
    for_each_row(scope_, rows, nullptr, [&](ir::Value datums, ir::Loop) {
      for (size_t i = 0; i < table.columns.size(); ++i) {
        if (!table.columns[i].not_null) continue;
        b_.fail_if(b_.load(ir::Kind::Bool, datums, i * sizeof(Datum) + offsetof(Datum, is_null)),
                   sqlstate::kNullValueNotAllowed,
                   fmt::format(R"(null value in column "{}" of table parameter "{}")",
                               table.columns[i].name, table.name));
      }
    });
  }

  void write_steps(const std::vector<Step>& steps) {
    for (const Step& step : steps) write_step(step);
  }

  void write_step(const Step& step) {
    set_line(step.line);
    switch (step.kind) {
      case Step::Kind::Assign:
        return variables_.assign(step.targets[0], evaluate(scope_, *step.value));
      case Step::Kind::Execute:
        producer_.produce(scope_, *step.query.root, {}, [](Scope&) {});
        return finish_query(step.query);
      case Step::Kind::Select: return write_select(step);
      case Step::Kind::ForEach:
        return can_stream(step) ? write_streaming_loop(step) : write_buffered_loop(step);
      case Step::Kind::If: return write_if(step);
      case Step::Kind::Loop:
        return b_.loop(
            [&](ir::Loop loop) { write_iteration(step, loop.done, scope_.lookahead, [] {}); });
      case Step::Kind::Break: return b_.jump(loop_.done);
      case Step::Kind::Continue: return b_.jump(loop_.next);
      case Step::Kind::Return: return write_return(step);
      case Step::Kind::Call: return write_call(step);
      case Step::Kind::Rollback: return b_.leave(runtime::Status::RolledBack);
      case Step::Kind::Raise: return write_raise(step);
    }
  }

  void finish_query(const algebra::Query& query) {
    if (changes_rows(*query.root)) b_.call<&runtime::finish_step>(scope_.execution());
  }

  void write_if(const Step& step) {
    const ir::Label otherwise = b_.block("else");
    const ir::Label done = b_.block();
    require(scope_, *step.value, otherwise);
    write_steps(step.body);
    b_.jump(done);
    b_.enter(otherwise);
    write_steps(step.otherwise);
    b_.enter(done);
  }

  /// The row waits in temporaries, because the query may still read the variables that it sets.
  void write_select(const Step& step) {
    const algebra::Columns& output = step.query.output;
    std::vector<SqlVariable> pending;
    for (const algebra::Column& column : output) pending.emplace_back(b_, column.type, true);
    const ir::Variable found(b_.boolean(false));
    producer_.produce(scope_, *step.query.root, {algebra::ColumnSet(output)}, [&](Scope& row) {
      b_.fail_if(found.get(), sqlstate::kTooManyRows, "query returned more than one row");
      found.set(true);
      for (size_t i = 0; i < output.size(); ++i)
        pending[i].set(persist(row.column(output[i].id), scope_.retained()));
    });
    finish_query(step.query);

    const auto bind_row = [&] {
      for (size_t i = 0; i < step.targets.size(); ++i) bind(step.targets[i], pending[i].get());
    };
    if (step.has_otherwise) {
      b_.if_else(found.get(), bind_row, [&] {
        for (size_t i = 0; i < step.targets.size(); ++i)
          variables_.assign(step.targets[i], SqlValue::null_of(b_, output[i].type));
        write_steps(step.otherwise);
      });
      return;
    }
    b_.fail_if(!found.get(), sqlstate::kNoDataFound, "query returned no rows");
    bind_row();
  }

  /// Assigns a value that lies in Worker::retained, which loops take back.
  void bind(uint32_t variable, SqlValue value) {
    value.transient = loop_.done.exists();
    variables_.assign(variable, value);
  }

  void write_streaming_loop(const Step& step) {
    const algebra::Columns& output = step.query.output;
    const ir::Variable found(b_.boolean(false));
    producer_.produce_until(
        scope_, *step.query.root, algebra::ColumnSet(output), [&](Scope& row, ir::Label stop) {
          found.set(true);
          for (size_t i = 0; row.lookahead != nullptr && i < step.targets.size(); ++i)
            row.lookahead->variable_from(step.targets[i], output[i].id);
          write_iteration(step, stop, row.lookahead, [&] {
            for (size_t i = 0; i < step.targets.size(); ++i)
              bind(step.targets[i], row.column(output[i].id));
          });
        });
    b_.if_then(!found.get(), [&] { write_steps(step.otherwise); });
  }

  void write_buffered_loop(const Step& step) {
    const ir::Value rows = b_.stack(sizeof(runtime::DatumRows));
    collect_rows(producer_, scope_, step.query, rows);
    finish_query(step.query);
    LookaheadPlanner lookahead(b_);
    for (size_t i = 0; i < step.targets.size(); ++i) lookahead.variable_at(step.targets[i], i);
    for_each_row(scope_, rows, &lookahead, [&](ir::Value datums, ir::Loop loop) {
      write_iteration(step, loop.done, &lookahead, [&] {
        for (size_t i = 0; i < step.targets.size(); ++i)
          bind(step.targets[i], load_datum(step.query.output[i].type, true, datums, i));
      });
    });
    b_.if_then(count_of_rows(rows) == 0, [&] { write_steps(step.otherwise); });
  }

  /// One run of a loop's body, after `bind_row`.
  void write_iteration(const Step& step, ir::Label stop, LookaheadPlanner* lookahead,
                       ir::Builder::Body bind_row) {
    if (lookahead != nullptr) lookahead->variables_change(assigned_variables(step.body));
    LookaheadPlanner* const outer_lookahead = std::exchange(scope_.lookahead, lookahead);
    const ir::Loop outer = std::exchange(loop_, {b_.block("continue"), stop});
    bind_row();
    poll_interrupt(scope_);
    const ir::Value mark = b_.stack(sizeof(runtime::IterationMark));
    b_.call<&runtime::IterationMark::set>(mark, scope_.worker());
    write_steps(step.body);
    b_.enter(loop_.next);
    b_.call<&runtime::IterationMark::rewind>(mark, scope_.worker());
    set_line(step.line);
    loop_ = outer;
    scope_.lookahead = outer_lookahead;
  }

  void write_return(const Step& step) {
    if (step.query.root) {
      producer_.send_rows(scope_, step.query);
      finish_query(step.query);
    }
    b_.leave(runtime::Status::Ok);
  }

  void write_call(const Step& step) {
    const ir::Value tables = b_.stack(step.table_arguments.size() * sizeof(runtime::DatumRows));
    for (size_t i = 0; i < step.table_arguments.size(); ++i) {
      collect_rows(producer_, scope_, step.table_arguments[i],
                   tables + i * sizeof(runtime::DatumRows));
      finish_query(step.table_arguments[i]);
    }
    const ir::Value arguments = b_.stack(sizeof(runtime::Arguments));
    b_.store(spill_datums(b_, evaluate_all(scope_, step.arguments)), arguments,
             offsetof(runtime::Arguments, scalars));
    b_.store(tables, arguments, offsetof(runtime::Arguments, tables));
    const ir::Value rolled_back = b_.call<&runtime::call_procedure>(
        scope_.worker(), step.callee->id, arguments, step.forwards_result);
    b_.if_then(rolled_back, [&] { b_.leave(runtime::Status::RolledBack); }, ir::Hint::Unlikely);
  }

  void write_raise(const Step& step) {
    const SqlValue message = evaluate(scope_, *step.value);
    b_.call<&runtime::raise_exception>(spill_datums(b_, {&message, 1}));
  }

  Producer& producer_;
  Scope& scope_;
  ir::Builder& b_;
  const algebra::Procedure& procedure_;
  Variables variables_;
  ir::Value line_;  ///< Where the running step's line is kept, for errors.
  ir::Loop loop_;   ///< The innermost.
};

}  // namespace

void translate_procedure(Producer& producer, Scope& scope, const algebra::Procedure& procedure) {
  ProcedureWriter(producer, scope, procedure).write();
}

}  // namespace tine::compiler
