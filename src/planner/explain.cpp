#include "planner/explain.hpp"

#include <fmt/core.h>

#include "catalog/procedure.hpp"
#include "catalog/table.hpp"
#include "planner/logic/plans.hpp"
#include "planner/text/expression_text.hpp"

namespace tine::planner {
namespace {

// In the order of their enumerations.
constexpr std::string_view kJoinKindNames[] = {"",      "Left ", "Full ",  "Semi ",
                                               "Anti ", "Mark ", "Single "};
constexpr std::string_view kStepNames[] = {"Assign", "Execute", "Select",   "For Each",
                                           "If",     "Loop",    "Break",    "Continue",
                                           "Return", "Call",    "Rollback", "Raise"};

/// An operator's heading, and lines of detail to go beneath it.
struct Description {
  void add(std::string_view label, const std::string& text) {
    if (!text.empty()) details.push_back(fmt::format("{}: {}", label, text));
  }

  std::string heading;
  std::vector<std::string> details;
};

class Describer {
 public:
  explicit Describer(const ExpressionText& text) : text_(text) {}

  Description operator()(const TableScan& scan) const {
    return with({"Table Scan on " + name_of(scan)}, "Filter", all(scan.filters));
  }
  Description operator()(const IndexScan& scan) const {
    Description result{fmt::format("Index Scan{} using {} on {}", scan.backward ? " Backward" : "",
                                   scan.index->name, name_of(scan))};
    std::string key;
    const auto add = [&](size_t i, std::string_view symbol, const ExpressionPtr& value) {
      if (!value) return;
      key +=
          fmt::format("{}{} {} {}", key.empty() ? "" : " AND ",
                      scan.table->columns[scan.index->keys[i].position].name, symbol, text_(value));
    };
    for (size_t i = 0; i < scan.prefix.size(); ++i) add(i, "=", scan.prefix[i]);
    add(scan.prefix.size(), scan.lower.inclusive ? ">=" : ">", scan.lower.value);
    add(scan.prefix.size(), scan.upper.inclusive ? "<=" : "<", scan.upper.value);
    return with(std::move(result), "Key", key);
  }
  Description operator()(const Values& values) const {
    return with({"Values"}, "Columns", text_.list(values.columns));
  }
  Description operator()(const FunctionScan& scan) const {
    return with(
        {fmt::format("Function Scan on {}({})", scan.function->name, text_.list(scan.arguments))},
        "Columns", text_.list(scan.columns));
  }
  Description operator()(const ArgumentScan& scan) const {
    return with({fmt::format("Argument Scan {}", scan.table_index + 1)}, "Columns",
                text_.list(produced_columns(scan)));
  }
  Description operator()(const FeedScan& scan) const {
    return with({"Feed Scan"}, "Columns", text_.list(produced_columns(scan)));
  }
  Description operator()(const SharedScan& scan) const {
    return with({fmt::format("Shared Scan {}", scan.id)}, "Columns",
                text_.list(produced_columns(scan)));
  }
  Description operator()(const Filter& filter) const {
    return {"Filter " + all(filter.conditions)};
  }
  Description operator()(const Map& map) const { return {"Map " + text_.list(map.definitions)}; }
  Description operator()(const Join& join) const {
    const std::string_view kind = kJoinKindNames[static_cast<size_t>(join.join_kind)];
    Description result{fmt::format("Nested Loop {}Join", kind)};
    if (join.method == JoinMethod::Hash) {
      result.heading =
          fmt::format("Hash {}Join, {} side built{}", kind, join.build_left ? "left" : "right",
                      join.unique_build ? ", unique" : "");
    }
    Expressions keys;
    for (const JoinKey& key : join.keys) keys.push_back(as_condition(key));
    result.add("Key", all(keys));
    result.add("Condition", all(join.conditions));
    result.add("First by", text_.list(join.order));
    if (!join.branches.empty()) result.add("Look-ups", std::to_string(join.branches.size()));
    Expressions searched;
    for (const std::optional<JoinBound>& bound : {join.sorted_bound, join.other_bound}) {
      if (bound) searched.push_back(join.build_left ? bound->left : bound->right);
    }
    result.add("Search", text_.list(searched));
    if (join.join_kind == JoinKind::Mark) {
      result.add("Mark",
                 text_(Definition{join.mark, join.mark_test ? join.mark_test : boolean(true)}));
    }
    return result;
  }
  Description operator()(const Sort& sort) const {
    return with({sort.limit ? "Top " + text_(sort.limit) : "Sort"}, "Order", text_.list(sort.keys));
  }
  Description operator()(const Limit& limit) const {
    return {fmt::format("Limit {}{}", limit.count ? text_(limit.count) : "all",
                        limit.offset ? " offset " + text_(limit.offset) : "")};
  }
  Description operator()(const UnionAll& all) const {
    return with({"Union All"}, "Columns", text_.list(all.columns));
  }
  Description operator()(const Share& share) const {
    return with({fmt::format("Share {}", share.id)}, "Columns", text_.list(share.columns));
  }
  Description operator()(const Recursion& recursion) const {
    return with(
        {fmt::format("Recursion {}{}", recursion.id, recursion.distinct ? ", distinct" : "")},
        "Columns", text_.list(recursion.columns));
  }
  Description operator()(const Aggregate& aggregate) const {
    return with(with({"Aggregate"}, "Group", text_.list(aggregate.keys)), "Compute",
                text_.list(aggregate.aggregates));
  }
  Description operator()(const Window& window) const {
    Description result{"Window"};
    result.add("Partition", text_.list(window.partition));
    result.add("Order", text_.list(window.order));
    result.add("Compute", text_.list(window.calls));
    if (window.leading_rows > 0) result.add("Leading rows", std::to_string(window.leading_rows));
    return result;
  }
  Description operator()(const Insert& op) const { return {"Insert on " + op.table->name}; }
  Description operator()(const Update& op) const { return {"Update on " + op.table->name}; }
  Description operator()(const Delete& op) const { return {"Delete on " + op.table->name}; }
  Description operator()(const LockRows& op) const { return {"Lock Rows of " + op.table->name}; }

 private:
  static Description with(Description base, std::string_view label, const std::string& text) {
    base.add(label, text);
    return base;
  }
  static std::string name_of(const TableAccess& scan) {
    const bool has_alias = !scan.alias.empty() && scan.alias != scan.table->name;
    return has_alias ? scan.table->name + " " + scan.alias : scan.table->name;
  }
  std::string all(const Expressions& conditions) const {
    return conditions.empty() ? "" : text_(conjunction(conditions));
  }

  const ExpressionText& text_;
};

class Explainer {
 public:
  Explainer(const Statement& statement, const ExplainOptions& options)
      : options_(options), text_(statement) {
    if (statement.query.root) add_operator(*statement.query.root, 0, false);
    if (statement.procedure) add_steps(statement.procedure->steps, 0);
  }

  std::vector<std::string> lines;

 private:
  void add_line(size_t indent, std::string_view text) {
    lines.push_back(std::string(indent, ' ').append(text));
  }

  std::string figures(const Operator& op) const {
    std::string text = options_.estimates ? fmt::format("  (rows={:.0f})", op.estimated_rows) : "";
    if (op.number >= options_.measured.size()) return text;
    const Measurement& measured = options_.measured[op.number];
    text += fmt::format("  (actual rows={}", measured.rows);
    if (measured.milliseconds >= 0) text += fmt::format(" time={:.3f} ms", measured.milliseconds);
    return text + ")";
  }

  void add_operator(const Operator& op, size_t indent, bool is_input) {
    const std::string_view arrow = is_input ? "-> " : "";
    const Description description = dispatch(op, Describer(text_));
    add_line(indent, fmt::format("{}{}{}", arrow, description.heading, figures(op)));
    indent += arrow.size();
    for (const std::string& detail : description.details) add_line(indent + 2, detail);
    for (const OperatorPtr& input : op.inputs) add_operator(*input, indent, true);
  }

  void add_steps(const std::vector<Step>& steps, size_t indent) {
    for (const Step& step : steps) {
      std::string heading(kStepNames[static_cast<size_t>(step.kind)]);
      if (step.callee) heading += " " + step.callee->name;
      if (step.value) heading += " " + text_(step.value);
      add_line(indent, step.line > 0 ? fmt::format("{} (line {})", heading, step.line) : heading);
      if (step.query.root) add_operator(*step.query.root, indent, true);
      for (const Query& query : step.table_arguments) add_operator(*query.root, indent, true);
      add_steps(step.body, indent + 2);
      if (!step.otherwise.empty()) add_line(indent, "Else");
      add_steps(step.otherwise, indent + 2);
    }
  }

  const ExplainOptions& options_;
  ExpressionText text_;
};

}  // namespace

std::vector<std::string> explain(const Statement& statement, const ExplainOptions& options) {
  return Explainer(statement, options).lines;
}

}  // namespace tine::planner
