#include <algorithm>
#include <utility>

#include "binder/change/modifications.hpp"
#include "binder/change/targets.hpp"
#include "binder/change/write.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/projection.hpp"
#include "binder/query/relations.hpp"
#include "binder/stored/rules.hpp"

namespace tine::binder {
namespace {

using Positions = std::vector<uint32_t>;

class InsertBinder {
 public:
  InsertBinder(Scope& scope, const pg::InsertStmt& statement)
      : scope_(scope),
        context_(scope.context),
        statement_(statement),
        table_(bind_target(context_, *statement.relation, algebra::ObjectUse::Action::Insert)),
        positions_(listed_positions()) {}

  BoundQuery bind() {
    auto insert = make_insert(context_, table_, positions_, bind_source());
    if (const pg::OnConflictClause* clause = statement_.on_conflict_clause) {
      insert->on_conflict =
          at_location(clause->location, [&] { return bind_on_conflict(*clause, *insert); });
    }
    const Columns stored = insert->stored;
    scope_.ranges = {table_range(table_, statement_.relation->alias, stored)};
    BoundQuery result =
        bind_returning(scope_, std::move(insert), PG_LIST(statement_, returning_list));
    note_target_reads(context_, table_, stored);
    return result;
  }

 private:
  Positions listed_positions() const {
    if (statement_.n_cols == 0) return table_.live_columns();
    Positions positions;
    for (const pg::Node* node : PG_LIST(statement_, cols)) {
      const uint32_t position = target_position(table_, *node->res_target);
      if (std::ranges::count(positions, position) > 0) {
        throw Error(sqlstate::kDuplicateColumn, "column \"{}\" specified more than once",
                    node->res_target->name)
            .at(node->res_target->location);
      }
      positions.push_back(position);
    }
    return positions;
  }

  void check_width(size_t width) const {
    if (width > positions_.size()) {
      throw Error(sqlstate::kSyntaxError, "INSERT has more expressions than target columns");
    }
    if (width < statement_.n_cols) {
      throw Error(sqlstate::kSyntaxError, "INSERT has more target columns than expressions")
          .at(pg::location(*statement_.cols[width]));
    }
  }

  /// What is stored for a value that the statement gives.
  ExpressionPtr given_value(const catalog::Column& column, ExpressionPtr value) {
    if (column.identity != catalog::Identity::None &&
        statement_.override == PG_QUERY__OVERRIDING_KIND__OVERRIDING_USER_VALUE) {
      return default_value(column);
    }
    if (column.identity == catalog::Identity::Always &&
        statement_.override != PG_QUERY__OVERRIDING_KIND__OVERRIDING_SYSTEM_VALUE) {
      throw Error(sqlstate::kGeneratedAlways,
                  "cannot insert a non-DEFAULT value into column \"{}\"", column.name)
          .with_hint("Use OVERRIDING SYSTEM VALUE to override.");
    }
    return coerce_to_target(context_, std::move(value), column.type, column.name);
  }

  BoundQuery bind_source() {
    if (!pg::is_set(statement_.select_stmt)) return {single_row()};
    const pg::SelectStmt& select = *statement_.select_stmt->select_stmt;
    if (is_plain_values(select)) return bind_rows(values_rows(select));
    BoundQuery query = bind_query(context_, scope_.parent, select);
    check_width(query.fields.size());
    for (size_t i = 0; i < query.fields.size(); ++i) {
      query.fields[i].value = given_value(table_.columns[positions_[i]], query.fields[i].value);
    }
    return query;
  }

  /// Each value goes straight to its column's type, with no regard to the other rows.
  BoundQuery bind_rows(const std::vector<pg::List>& syntax) {
    const Override in_values(scope_.clause, Clause::Values);
    scope_.is_sole_inserted_row = syntax.size() == 1;
    const size_t width = syntax.front().size();
    check_width(width);
    Expressions defaults(width);
    std::vector<Expressions> rows;
    rows.reserve(syntax.size());
    for (const pg::List items : syntax) {
      Expressions& row = rows.emplace_back(width);
      for (size_t i = 0; i < width; ++i) {
        const catalog::Column& column = table_.columns[positions_[i]];
        if (is_default(*items[i])) {
          if (!defaults[i]) defaults[i] = default_value(column);
          row[i] = defaults[i];
          continue;
        }
        try {
          row[i] = given_value(column, bind_expression(scope_, *items[i]));
        } catch (Error& error) {
          if (error.position == Error::kNoPosition) error.position = pg::location(*items[i]);
          throw;
        }
      }
    }
    return make_values(scope_, std::move(rows));
  }

  const catalog::Index& find_arbiter(const pg::InferClause& target) const {
    if (*target.conname != '\0') {
      for (const catalog::Index& index : table_.indexes) {
        if (index.constraint != catalog::kNoObject && index.name == target.conname) return index;
      }
      throw Error(sqlstate::kUndefinedObject, "constraint \"{}\" for table \"{}\" does not exist",
                  target.conname, table_.name);
    }
    Positions wanted;
    for (const pg::Node* node : PG_LIST(target, index_elems)) {
      const pg::IndexElem& element = *node->index_elem;
      if (*element.name == '\0') throw not_supported("an expression in ON CONFLICT");
      const std::optional<uint32_t> position = table_.find_column(element.name);
      if (!position)
        throw Error(sqlstate::kUndefinedColumn, "column \"{}\" does not exist", element.name);
      if (std::ranges::count(wanted, *position) == 0) wanted.push_back(*position);
    }
    for (const catalog::Index& index : table_.indexes) {
      if (index.unique &&
          std::ranges::is_permutation(index.keys, wanted, {}, &catalog::IndexKey::position)) {
        return index;
      }
    }
    throw Error(
        sqlstate::kInvalidColumnReference,
        "there is no unique or exclusion constraint matching the ON CONFLICT specification");
  }

  algebra::OnConflict bind_on_conflict(const pg::OnConflictClause& clause,
                                       const algebra::Insert& insert) {
    algebra::OnConflict result;
    if (clause.infer != nullptr) {
      result.arbiter = &find_arbiter(*clause.infer);
      // Naming a key counts as reading it. DO UPDATE always names one, which covers what it reads.
      context_.note_use(table_, algebra::ObjectUse::Action::Select);
    }
    result.existing = new_row(context_, table_);
    Scope scope(context_, scope_.parent);
    scope.ranges.push_back(table_range(table_, statement_.relation->alias, result.existing));
    // It would choose among partial indexes. A whole one serves whatever it says.
    if (clause.infer != nullptr) bind_filter(scope, clause.infer->where_clause, Clause::Check);
    if (clause.action != PG_QUERY__ON_CONFLICT_ACTION__ONCONFLICT_UPDATE) return result;
    if (result.arbiter == nullptr) {
      throw Error(sqlstate::kSyntaxError,
                  "ON CONFLICT DO UPDATE requires inference specification or constraint name")
          .with_hint("For example, ON CONFLICT (column_name).");
    }
    Range excluded = table_range(table_, nullptr, insert.values);
    add_ranges(scope.ranges, {{.name = "excluded", .fields = std::move(excluded.fields)}});
    result.assignments = bind_assignments(scope, table_, PG_LIST(clause, target_list));
    result.condition = bind_filter(scope, clause.where_clause, Clause::ConflictCondition);
    if (!scope.precomputed.empty()) {
      throw not_supported("a volatile operand of CASE or NULLIF in ON CONFLICT");
    }
    context_.note_use(table_, algebra::ObjectUse::Action::Update);
    return result;
  }

  Scope& scope_;
  Context& context_;
  const pg::InsertStmt& statement_;
  const catalog::Table& table_;
  const Positions positions_;
};

}  // namespace

BoundQuery bind_insert(Scope& scope, const pg::InsertStmt& statement) {
  return InsertBinder(scope, statement).bind();
}

}  // namespace tine::binder
