#include "binder/query/ctes.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "algebra/analysis.hpp"
#include "algebra/copy.hpp"
#include "binder/expression/collations.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/recursion_rules.hpp"
#include "binder/query/set_operations.hpp"
#include "types/collation.hpp"

namespace tine::binder {

/// The common table expressions of one WITH. Each becomes a Share, which the planner inlines if it
/// is read once.
class WithList {
 public:
  WithList(Scope& scope, const pg::WithClause& clause) : scope_(scope), clause_(clause) {
    scope.with = this;
    // Only with RECURSIVE does each see itself and those after it.
    for (const pg::Node* node : PG_LIST(clause, ctes)) {
      Cte cte{*node->common_table_expr};
      if (find(cte.name()) != nullptr) {
        throw Error(sqlstate::kDuplicateAlias, "WITH query name \"{}\" specified more than once",
                    cte.name())
            .at(cte.syntax.location);
      }
      cte.is_visible = clause.recursive != 0;
      ctes_.push_back(std::move(cte));
    }
    for (Cte& cte : ctes_) {
      if (cte.state == State::Unbound) bind(cte);
      cte.is_visible = true;
    }
  }

  std::optional<BoundQuery> scan(std::string_view name, Scope& reader) {
    Cte* cte = find(name);
    if (cte == nullptr || !cte->is_visible) return std::nullopt;
    if (cte->state == State::Unbound) bind(*cte);
    if (cte->state == State::Binding) {
      if (current_ != cte) throw not_supported("mutual recursion between WITH items");
      throw bad_recursion(name, "within its non-recursive term");
    }
    if (cte->state == State::Recursing) {
      if (current_ != cte) throw not_supported("mutual recursion between WITH items");
      if (cte->is_read) throw bad_recursion(name, "more than once");
      reader.reads_recursion = true;
    }
    if (cte->changes_rows() && cte->query.fields.empty()) {
      throw Error(sqlstate::kFeatureNotSupported,
                  "WITH query \"{}\" does not have a RETURNING clause", name);
    }
    if (cte->is_inlined) return copy_of(*cte);
    cte->is_read = true;
    return shared_scan(*cte);
  }

  void wrap(OperatorPtr& plan) {
    for (size_t i = completed_.size(); i-- > 0;) {
      Cte& cte = *completed_[i];
      if (!cte.is_read && !cte.changes_rows()) continue;
      auto share = algebra::make<algebra::Share>(std::move(cte.query.plan), std::move(plan));
      share->id = cte.id;
      share->columns = columns_of(cte.query.fields);
      plan = std::move(share);
    }
  }

 private:
  enum class State : uint8_t { Unbound, Binding, Recursing, Bound };

  struct Cte {
    std::string_view name() const { return syntax.ctename; }
    bool changes_rows() const {
      return syntax.ctequery->node_case != PG_QUERY__NODE__NODE_SELECT_STMT;
    }

    const pg::CommonTableExpr& syntax;
    State state = State::Unbound;
    BoundQuery query;  ///< While Recursing, the non-recursive term.
    uint32_t id = 0;   ///< Of what a reference scans.
    bool is_visible = false;
    bool is_read = false;
    bool is_inlined = false;
  };

  Context& context() const { return scope_.context; }
  uint32_t new_id() const { return context().new_column(TypeId::Void).id; }

  Cte* find(std::string_view name) {
    const auto found = std::ranges::find(ctes_, name, &Cte::name);
    return found != ctes_.end() ? &*found : nullptr;
  }

  void bind(Cte& cte) {
    const Override binding(current_, &cte);
    cte.state = State::Binding;
    at_location(cte.syntax.location, [&] { bind_definition(cte); });
    cte.state = State::Bound;
    cte.id = new_id();
    cte.is_read = false;
    // What depends on an outer row cannot be computed once for all. If it is volatile, the planner
    // runs it for each such row, and its readers must still share the result.
    const bool never_share =
        cte.syntax.ctematerialized == PG_QUERY__CTEMATERIALIZE__CTEMaterializeNever ||
        (scope_.parent != nullptr && !free_columns(*cte.query.plan).empty());
    cte.is_inlined = never_share && algebra::volatility(*cte.query.plan) != Volatility::Volatile;
    completed_.push_back(&cte);
  }

  void bind_definition(Cte& cte) {
    const pg::Node& node = *cte.syntax.ctequery;
    if (cte.syntax.search_clause != nullptr || cte.syntax.cycle_clause != nullptr) {
      throw not_supported("SEARCH or CYCLE in a WITH query");
    }
    if (cte.changes_rows() && &clause_ != context().outermost_with) {
      throw Error(sqlstate::kFeatureNotSupported,
                  "WITH clause containing a data-modifying statement must be at the top level");
    }
    const pg::SelectStmt* select = PG_AS(node, SELECT_STMT, select_stmt);
    if (clause_.recursive && select != nullptr &&
        select->op == PG_QUERY__SET_OPERATION__SETOP_UNION &&
        names_relation(node.base, cte.name())) {
      cte.query = bind_with(context(), &scope_, select->with_clause,
                            [&](Scope* scope) { return bind_recursion(cte, *select, scope); });
    } else {
      cte.query = bind_statement(context(), &scope_, node);
    }
    name_columns(cte);
  }

  void name_columns(Cte& cte) const {
    materialize(context(), cte.query);
    rename_fields(cte.query.fields, PG_LIST(cte.syntax, aliascolnames), cte.name());
  }

  BoundQuery bind_recursion(Cte& cte, const pg::SelectStmt& select, Scope* scope) {
    if (select.n_sort_clause + select.n_locking_clause > 0 || pg::is_set(select.limit_count) ||
        pg::is_set(select.limit_offset)) {
      throw not_supported("ORDER BY, LIMIT or FOR UPDATE in a recursive query");
    }
    cte.query = bind_query(context(), scope, *select.larg);
    for (Field& field : cte.query.fields) {
      // Later rounds may need more digits or characters than the first.
      field.value = with_type(context(), field.value);
      field.value = cast_keeping_collation(context(), field.value, field.value->type.unmodified());
    }
    name_columns(cte);
    cte.state = State::Recursing;
    cte.id = new_id();
    BoundQuery step = bind_query(context(), scope, *select.rarg);
    if (cte.is_read) {
      check_set_operands(*select.rarg, cte.name());
      return make_recursion(cte, std::move(step), !select.all);
    }

    std::vector<BoundQuery> operands;
    operands.push_back(std::move(cte.query));
    operands.push_back(std::move(step));
    BoundQuery plain = union_all(context(), std::move(operands));
    if (!select.all) remove_duplicates(context(), plain);
    return plain;
  }

  BoundQuery make_recursion(Cte& cte, BoundQuery step, bool distinct) const {
    if (!check_recursive_read(*step.plan, cte.id, cte.name()))
      throw bad_recursion(cte.name(), "within a subquery");
    Fields fields = cte.query.fields;
    if (step.fields.size() != fields.size()) {
      throw Error(sqlstate::kSyntaxError, "each UNION query must have the same number of columns");
    }
    auto recursion = algebra::make<algebra::Recursion>();
    for (size_t i = 0; i < fields.size(); ++i) {
      ExpressionPtr& value = step.fields[i].value;
      const Type type = fields[i].value->type;
      const Type overall = unified_type({fields[i].value, value}, "UNION", Scales::Align);
      if (overall.unmodified() != without_collation(type) &&
          !(overall.is_text() && type.is_text())) {
        throw Error(
            sqlstate::kDatatypeMismatch,
            "recursive query \"{}\" column {} has type {} in non-recursive term but type {} "
            "overall",
            cte.name(), i + 1, type_name(type), type_name(overall))
            .with_hint("Cast the output of the non-recursive term to the correct type.");
      }
      value = coerce(context(), std::move(value), type, CastContext::Assignment);
      recursion->columns.push_back(context().new_column(type));
      fields[i] = {fields[i].name, reference(recursion->columns.back())};
    }
    materialize(context(), step);
    recursion->id = cte.id;
    recursion->distinct = distinct;
    recursion->sources = {columns_of(cte.query.fields), columns_of(step.fields)};
    recursion->inputs.push_back(std::move(cte.query.plan));
    recursion->inputs.push_back(std::move(step.plan));
    return {std::move(recursion), std::move(fields)};
  }

  BoundQuery shared_scan(const Cte& cte) const {
    auto scan = algebra::make<algebra::SharedScan>();
    scan->id = cte.id;
    Fields fields;
    for (const Field& field : cte.query.fields) {
      const Column column = context().new_column(field.value->type);
      scan->columns.push_back({static_cast<uint32_t>(fields.size()), column});
      fields.push_back({field.name, reference(column)});
    }
    return {std::move(scan), std::move(fields)};
  }

  BoundQuery copy_of(const Cte& cte) const {
    new_id();  // Checks that copies of copies have not grown without bounds.
    algebra::Substitution renamed;
    BoundQuery copy{copy_with_new_ids(*cte.query.plan, context().statement, renamed)};
    for (const Field& field : cte.query.fields) {
      copy.fields.push_back({field.name, renamed(field.value)});
    }
    return copy;
  }

  Scope& scope_;
  const pg::WithClause& clause_;
  std::deque<Cte> ctes_;
  std::vector<Cte*> completed_;  ///< Each reads only those before it.
  Cte* current_ = nullptr;
};

BoundQuery bind_with(Context& context, Scope* outer, const pg::WithClause* clause,
                     FunctionRef<BoundQuery(Scope*)> body) {
  if (clause == nullptr) return body(outer);
  // Each one nests the plan a level deeper.
  const auto levels = context.descend(static_cast<int>(clause->n_ctes));
  Scope scope(context, outer);
  scope.clause = Clause::From;
  WithList list(scope, *clause);
  BoundQuery query = body(&scope);
  // A subquery may read the shared rows, so it must not wait to be evaluated above them.
  std::vector<Definition> subqueries;
  for (Field& field : query.fields) {
    if (has_subquery(*field.value)) field.value = context.define(subqueries, field.value);
  }
  add_map(query.plan, std::move(subqueries));
  list.wrap(query.plan);
  return query;
}

std::optional<BoundQuery> scan_cte(Scope& scope, std::string_view name) {
  for (const Scope* level = &scope; level != nullptr; level = level->parent) {
    if (level->with == nullptr) continue;
    if (std::optional<BoundQuery> scan = level->with->scan(name, scope)) return scan;
  }
  return std::nullopt;
}

}  // namespace tine::binder
