#include "ddl/columns.hpp"

#include <optional>

#include "ddl/names.hpp"
#include "ddl/sequences.hpp"
#include "parser/clause_text.hpp"

namespace tine::ddl {
namespace {

constexpr size_t kMaxTableColumns = 1600;
/// Dropped columns included. Clients read a column's number as a smallint.
constexpr size_t kMaxColumnIds = INT16_MAX;

std::optional<Type> serial_type(const pg::TypeName& type) {
  if (type.n_names != 1 || type.n_array_bounds != 0) return std::nullopt;
  const std::string_view name = pg::string(*type.names[0]);
  if (name == "smallserial" || name == "serial2") return TypeId::SmallInt;
  if (name == "serial" || name == "serial4") return TypeId::Integer;
  if (name == "bigserial" || name == "serial8") return TypeId::BigInt;
  return std::nullopt;
}

/// The clauses of one column that are not constraints of the table.
class ColumnClauses {
 public:
  ColumnClauses(Editor& editor, Table& table) : editor_(editor), table_(table) {}

  void make_serial() {
    claim_default(Error::kNoPosition);
    set_not_null(true, Error::kNoPosition);
    attach_sequence(editor_, table_, position(), {});
  }

  /// False if the clause is a constraint of the table.
  bool apply(const pg::Constraint& clause) {
    switch (clause.contype) {
      case PG_QUERY__CONSTR_TYPE__CONSTR_NULL: set_not_null(false, clause.location); return true;
      case PG_QUERY__CONSTR_TYPE__CONSTR_NOTNULL: set_not_null(true, clause.location); return true;
      case PG_QUERY__CONSTR_TYPE__CONSTR_DEFAULT:
        claim_default(clause.location);
        set_default(editor_, column(), clause.raw_expr);
        return true;
      case PG_QUERY__CONSTR_TYPE__CONSTR_IDENTITY:
        claim_default(clause.location);
        set_not_null(true, clause.location);
        make_identity(editor_, table_, position(), clause);
        return true;
      case PG_QUERY__CONSTR_TYPE__CONSTR_GENERATED:
        throw not_supported("a generated column").at(clause.location);
      case PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_DEFERRABLE:
      case PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_DEFERRED:
        throw not_supported("a deferrable constraint").at(clause.location);
      case PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_NOT_DEFERRABLE:
      case PG_QUERY__CONSTR_TYPE__CONSTR_ATTR_IMMEDIATE: return true;
      default: return false;
    }
  }

 private:
  uint32_t position() const { return table_.columns.size() - 1; }
  catalog::Column& column() const { return table_.columns.back(); }

  void set_not_null(bool not_null, int location) {
    if (has_nullability_ && column().not_null != not_null)
      throw contradiction("conflicting NULL/NOT NULL declarations").at(location);
    has_nullability_ = true;
    column().not_null = not_null;
  }

  void claim_default(int location) {
    if (has_default_) throw contradiction("multiple default values specified").at(location);
    has_default_ = true;
  }

  Error contradiction(std::string_view what) const {
    return {sqlstate::kSyntaxError, "{} for column \"{}\" of table \"{}\"", what, column().name,
            table_.name};
  }

  Editor& editor_;
  Table& table_;
  bool has_nullability_ = false;
  bool has_default_ = false;
};

}  // namespace

void check_storable(std::string_view column, Type type) {
  if (type.id != TypeId::Void && type.id != TypeId::Unknown) return;
  throw Error(sqlstate::kInvalidTableDefinition, "column \"{}\" has pseudo-type {}", column,
              to_string(type));
}

catalog::Column& append_column(Table& table, std::string_view name, Type type) {
  if (table.find_column(name))
    throw Error(sqlstate::kDuplicateColumn, "column \"{}\" specified more than once", name);
  check_storable(name, type);
  if (table.columns.size() == kMaxColumnIds)
    throw Error(sqlstate::kTooManyColumns, "tables can have had at most {} columns", kMaxColumnIds);
  if (table.columns.size() >= kMaxTableColumns && table.live_columns().size() == kMaxTableColumns)
    throw Error(sqlstate::kTooManyColumns, "tables can have at most {} columns", kMaxTableColumns);
  catalog::Column& column = table.columns.emplace_back();
  column.name = name;
  column.type = type;
  return column;
}

void define_column(Editor& editor, Table& table, const pg::ColumnDef& definition,
                   std::vector<ConstraintClause>& constraints) {
  const std::optional<Type> serial = serial_type(*definition.type_name);
  append_column(table, definition.colname, serial ? *serial : column_type(definition));
  ColumnClauses clauses(editor, table);
  if (serial) clauses.make_serial();
  for (const pg::Node* node : PG_LIST(definition, constraints)) {
    if (!clauses.apply(*node->constraint))
      constraints.push_back({node->constraint, definition.colname});
  }
}

void set_default(Editor& editor, catalog::Column& column, const pg::Node* expression) {
  column.default_value = {};
  if (!pg::is_set(expression)) return;
  if (const auto* constant = PG_AS(*expression, A_CONST, a_const); constant && constant->isnull)
    return;
  try {
    column.default_value =
        editor.definer().default_value(column, parser::expression_text(*expression));
  } catch (Error& error) {
    error.position = pg::location(*expression);
    throw;
  }
}

void attach_sequence(Editor& editor, Table& table, uint32_t position, pg::List options) {
  const uint32_t named_after[] = {position};
  auto sequence =
      editor.make<catalog::Sequence>(*editor.catalog().find<catalog::Schema>(table.schema),
                                     generate_name(editor.catalog(), table, named_after, "seq"));
  catalog::Column& column = table.columns[position];
  sequence.owner = table.owner;
  sequence.type = column.type;
  define_sequence(editor, sequence, options);
  column.sequence = sequence.id;
  column.default_value = binder::next_value_of(sequence.id);
  editor.put(std::move(sequence));
}

void make_identity(Editor& editor, Table& table, uint32_t position, const pg::Constraint& clause) {
  catalog::Column& column = table.columns[position];
  if (!column.type.is_integer()) {
    throw Error(sqlstate::kInvalidParameterValue,
                "identity column type must be smallint, integer, or bigint");
  }
  column.identity =
      clause.generated_when[0] == 'a' ? catalog::Identity::Always : catalog::Identity::ByDefault;
  attach_sequence(editor, table, position, PG_LIST(clause, options));
}

}  // namespace tine::ddl
