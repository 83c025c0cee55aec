#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "binder/binder.hpp"
#include "binder/stored/definitions.hpp"
#include "binder/stored/printer.hpp"
#include "catalog/catalog.hpp"
#include "parser/parser.hpp"
#include "parser/split.hpp"
#include "tests/base/error_of.hpp"

namespace tine::binder::testing {

/// A catalog without storage, made from CREATE TABLE, VIEW and PROCEDURE statements. It knows
/// columns, defaults and primary keys, and passes over all else.
class Schema {
 public:
  explicit Schema(std::string_view script = {}) { add(script); }

  void add(std::string_view script) {
    for (const parser::StatementText& statement : parser::split_statements(script).statements) {
      const parser::ParsedStatement parsed = parser::parse(statement.text);
      if (parsed.procedure) {
        add_procedure(parsed);
      } else if (const auto* table = PG_AS(*parsed.node, CREATE_STMT, create_stmt)) {
        add_table(*table);
      } else if (const auto* view = PG_AS(*parsed.node, VIEW_STMT, view_stmt)) {
        add_view(*view);
      }
    }
  }

  catalog::View define_view(std::string text) const {
    catalog::View view;
    Definer(catalog_, path_, Environment()).define(view, std::move(text));
    return view;
  }

  std::string print(const catalog::View& view) const {
    return StoredSqlPrinter(catalog_, path_, Environment()).view(view);
  }

  BindOptions options() const { return {catalog_, path_}; }
  algebra::Statement bind(std::string_view text) const {
    return binder::bind(parser::parse(text), options());
  }

 private:
  template <class T>
  std::shared_ptr<T> make(std::string_view name) {
    auto object = std::make_shared<T>();
    object->id = next_id_++;
    object->name = name;
    object->schema = catalog::kPublicSchema;
    return object;
  }

  void add_table(const pg::CreateStmt& statement) {
    const auto table = make<catalog::Table>(statement.relation->relname);
    for (const pg::Node* element : PG_LIST(statement, table_elts)) {
      const pg::ColumnDef* column = PG_AS(*element, COLUMN_DEF, column_def);
      if (column == nullptr) {
        add_constraint(*table, *element->constraint,
                       pg::strings(PG_LIST(*element->constraint, keys)));
        continue;
      }
      table->columns.push_back({column->colname, resolve_type(*column->type_name)});
      for (const pg::Node* constraint : PG_LIST(*column, constraints)) {
        add_constraint(*table, *constraint->constraint, {column->colname});
      }
    }
    catalog_.apply({nullptr, table});
  }

  void add_constraint(catalog::Table& table, const pg::Constraint& constraint,
                      const std::vector<std::string>& columns) {
    if (constraint.contype == PG_QUERY__CONSTR_TYPE__CONSTR_DEFAULT) {
      table.columns.back().default_value.text = parser::deparse_expression(*constraint.raw_expr);
    }
    if (constraint.contype != PG_QUERY__CONSTR_TYPE__CONSTR_PRIMARY) return;
    catalog::Index index = *make<catalog::Index>(table.name + "_pkey");
    index.table = table.id;
    index.unique = index.primary = true;
    index.constraint = next_id_++;
    for (const std::string& column : columns) index.keys.push_back({*table.find_column(column)});
    table.indexes.push_back(std::move(index));
  }

  void add_view(const pg::ViewStmt& statement) {
    const auto view = make<catalog::View>(statement.view->relname);
    view->query.text = parser::deparse_statement(*statement.query);
    catalog_.apply({nullptr, view});
  }

  void add_procedure(const parser::ParsedStatement& parsed) {
    const auto procedure = make<catalog::Procedure>(parsed.procedure->name.name);
    BoundProcedure bound = bind_procedure(parsed.text, options());
    procedure->source = parsed.text;
    procedure->parameters = std::move(bound.parameters);
    procedure->result = std::move(bound.statement.result);
    catalog_.apply({nullptr, procedure});
  }

  catalog::Catalog catalog_;
  catalog::SearchPath path_;
  catalog::ObjectId next_id_ = catalog::kFirstUserObject;
};

}  // namespace tine::binder::testing
