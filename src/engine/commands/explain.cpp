#include "planner/explain.hpp"

#include <algorithm>
#include <chrono>

#include "binder/binder.hpp"
#include "catalog/procedure.hpp"
#include "engine/commands/handlers.hpp"
#include "engine/prepared_statement.hpp"
#include "engine/services.hpp"
#include "engine/setting_values.hpp"
#include "execution/executor.hpp"
#include "types/ascii.hpp"

namespace tine::engine::commands {
namespace {

struct ExplainFlags {
  bool analyze = false;
  bool costs = true;
  bool timing = true;
  bool summary = true;
  bool ir = false;
};

ExplainFlags read_explain_flags(const pg::ExplainStmt& statement) {
  ExplainFlags flags;
  for (const pg::Node* node : PG_LIST(statement, options)) {
    const pg::DefElem& option = *node->def_elem;
    const std::string_view name = option.defname;
    if (name == "analyze") {
      flags.analyze = pg::option_boolean(option);
    } else if (name == "costs") {
      flags.costs = pg::option_boolean(option);
    } else if (name == "timing") {
      flags.timing = pg::option_boolean(option);
    } else if (name == "summary") {
      flags.summary = pg::option_boolean(option);
    } else if (name == "ir") {
      flags.ir = pg::option_boolean(option);
    } else if (name == "format") {
      if (ascii::lowered(pg::option_text(option)) != "text")
        throw not_supported("an EXPLAIN format other than text").at(option.location);
    } else if (name == "verbose" || name == "buffers" || name == "settings" || name == "wal") {
      pg::option_boolean(option);
    } else {
      throw Error(sqlstate::kSyntaxError, "unrecognized EXPLAIN option \"{}\"", name)
          .at(option.location);
    }
  }
  return flags;
}

class Stopwatch {
 public:
  /// Milliseconds since the last lap.
  double lap() {
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double, std::milli>(now - std::exchange(start_, now)).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

class Explainer {
 public:
  Explainer(CommandContext& context, const parser::ParsedStatement& parsed)
      : context_(context),
        session_(context.state),
        flags_(read_explain_flags(*parsed.node->explain_stmt)),
        parsed_(parsed),
        query_(parsed.node->explain_stmt->query),
        parameter_types_(context.parameter_types),
        parameters_(context.parameters.begin(), context.parameters.end()) {
    if (const auto* execute = PG_AS(*query_, EXECUTE_STMT, execute_stmt)) look_inside(*execute);
    if (!binder::is_bindable(*query_)) throw not_supported("EXPLAIN of this statement");
  }

  std::vector<std::string> explain() {
    if (flags_.analyze) {
      analyze();
    } else {
      plan();
      describe(likely_variant(), {});
      add_site(session_.executor->router.prefers_snapshot(*plan_) ? "a snapshot" : "");
    }
    if (flags_.ir) add_ir(*shown_);
    add_callees();
    return std::move(lines_);
  }

 private:
  void look_inside(const pg::ExecuteStmt& execute) {
    arguments_ = evaluate_arguments(context_, execute);
    parameters_ = datums_of(arguments_);
    const PreparedStatement& prepared = find_prepared(session_, execute.name);
    parameter_types_ = prepared.signature().parameters;
    parsed_ = parser::parse(prepared.text());
    query_ = parsed_.node;
  }

  void plan() {
    plan_ = execution::make_plan(
        session_,
        [&](const binder::BindOptions& options) { return binder::bind(parsed_, *query_, options); },
        {.parameter_types = parameter_types_, .count_rows = flags_.analyze, .keep_ir = flags_.ir});
  }

  const execution::PlanVariant& likely_variant() const {
    return session_.executor->router.prefers_snapshot(*plan_) ? *plan_->remote : *plan_->local;
  }

  runtime::Program& compile(const execution::PlanVariant& variant) const {
    return variant.program(*session_.services.compiler, session_.catalog());
  }

  void analyze() {
    Stopwatch watch;
    double planning = 0;
    double compilation = 0;
    const auto resolve = [&] {
      watch.lap();
      plan();
      planning = watch.lap();
      compile(likely_variant());
      compilation = watch.lap();
      return execution::Invocation{plan_.get(), parameters_};
    };
    execution::ResultHandler nobody;
    const execution::ExecutionReport report =
        session_.executor->execute(resolve, nobody, execution::Ending::LeaveOpen);
    const double execution = watch.lap();

    describe(*report.variant, measurements(report.counters));
    add_site(report.snapshot ? fmt::format("snapshot {}", report.snapshot) : "");
    if (!flags_.summary) return;
    add_locality(report.counters.morsels);
    add_wait("Memory", report.counters.waited_for_memory);
    add_wait("Cores", report.counters.waited_for_cores);
    lines_.push_back(fmt::format("Planning Time: {:.3f} ms", planning));
    lines_.push_back(fmt::format("Compilation Time: {:.3f} ms", compilation));
    lines_.push_back(fmt::format("Execution Time: {:.3f} ms", execution));
  }

  std::vector<planner::Measurement> measurements(const snapshot::Counters& counters) const {
    std::vector<planner::Measurement> measured(counters.rows.size());
    for (size_t i = 0; i < measured.size(); ++i) {
      measured[i].rows = counters.rows[i];
      if (flags_.timing && i < counters.nanoseconds.size() && counters.nanoseconds[i] > 0)
        measured[i].milliseconds = static_cast<double>(counters.nanoseconds[i]) / 1e6;
    }
    return measured;
  }

  void describe(const execution::PlanVariant& variant,
                std::span<const planner::Measurement> measured) {
    shown_ = &variant;
    for (std::string& line : planner::explain(variant.statement, {flags_.costs, measured}))
      lines_.push_back(std::move(line));
  }

  void add_site(std::string_view snapshot) {
    if (!flags_.summary) return;
    const std::string_view verb = flags_.analyze ? "Ran" : "Runs";
    lines_.push_back(snapshot.empty() ? fmt::format("{} in the main process", verb)
                                      : fmt::format("{} on {}, with {} workers", verb, snapshot,
                                                    session_.services.query_workers));
  }

  void add_locality(std::span<const runtime::NodeMorsels> nodes) {
    if (nodes.size() <= 1) return;
    for (size_t node = 0; node < nodes.size(); ++node) {
      lines_.push_back(fmt::format("Morsels on NUMA node {}: {}, of which {} ran there", node,
                                   nodes[node].all, nodes[node].local));
    }
  }

  void add_wait(std::string_view resource, std::chrono::duration<double, std::milli> wait) {
    if (wait.count() > 0)
      lines_.push_back(fmt::format("Waited for {}: {:.3f} ms", resource, wait.count()));
  }

  void add_ir(const execution::PlanVariant& variant) {
    std::string_view text = compile(variant).ir_text();
    while (!text.empty()) {
      const size_t end = std::min(text.find('\n'), text.size());
      lines_.emplace_back(text.substr(0, end));
      text.remove_prefix(std::min(end + 1, text.size()));
    }
  }

  /// The plan of a CALL says little by itself.
  void add_callees() {
    const std::optional<algebra::Procedure>& call = plan_->local->statement.procedure;
    if (!call) return;
    for (const algebra::Step& step : call->steps) {
      if (!step.callee) continue;
      const auto bind = [&](const binder::BindOptions& options) {
        return binder::bind_body(*step.callee, options);
      };
      const execution::PlanPtr body = execution::make_plan(session_, bind, {.keep_ir = flags_.ir});
      describe(*body->local, {});
      if (flags_.ir) add_ir(*body->local);
    }
  }

  CommandContext& context_;
  SessionState& session_;
  const ExplainFlags flags_;
  parser::ParsedStatement parsed_;
  const pg::Node* query_;
  std::span<const Type> parameter_types_;
  std::vector<Value> arguments_;
  std::vector<Datum> parameters_;
  execution::PlanPtr plan_;
  const execution::PlanVariant* shown_ = nullptr;
  std::vector<std::string> lines_;
};

}  // namespace

std::vector<NamedType> explain_columns() { return {{"QUERY PLAN", TypeId::Text}}; }

execution::Completion explain(CommandContext& context, const parser::ParsedStatement& parsed) {
  const std::vector<std::string> lines = Explainer(context, parsed).explain();
  context.handler.begin_rows(explain_columns());
  for (const std::string& line : lines) context.handler.add_row({{Datum::of_string(line)}});
  return {"EXPLAIN"};
}

}  // namespace tine::engine::commands
