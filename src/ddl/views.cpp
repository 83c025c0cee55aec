#include "ddl/views.hpp"

#include <algorithm>

#include "ddl/sql_text.hpp"
#include "ddl/statements.hpp"
#include "parser/reflection.hpp"

namespace tine::ddl {
namespace {

using catalog::View;

std::vector<std::string> column_names(const Object& relation) {
  std::vector<std::string> names;
  const auto collect = [&](const auto* found) {
    if (found == nullptr) return;
    for (const auto& column : found->columns) names.push_back(column.name);
  };
  collect(relation.as<Table>());
  collect(relation.as<View>());
  return names;
}

/// Records what each name in the query stands for now.
void record_sources(Editor& editor, View& view, const pg::Node& query,
                    const binder::References& references) {
  pg::walk(pg::content(query), [&](const pg::Message& message) {
    const auto* name = pg::message_as<pg::RangeVar>(message, pg_query__range_var__descriptor);
    if (name == nullptr || view.find_source(name_of(*name))) return true;
    const Object* relation = editor.catalog().find_relation(name_of(*name), editor.path());
    const auto used = std::ranges::find(references.relations, relation ? relation->id : 0,
                                        &binder::References::Relation::id);
    if (used == references.relations.end()) return true;
    view.sources.push_back(
        {relation->id, name->schemaname, name->relname, column_names(*relation), used->columns});
    view.dependencies.push_back(relation->id);
    return true;
  });
  for (const ObjectId id : pinned_relations(view.sql)) view.dependencies.push_back(id);
}

/// Binds under shared locks, so that no ALTER TABLE can commit without seeing the view.
std::vector<NamedType> bind_view_query(Editor& editor, const parser::ParsedStatement& parsed,
                                       const pg::Node& query, binder::References& references) {
  for (;;) {
    references = {};
    const uint64_t version = editor.catalog().version();
    algebra::Statement bound = binder::bind(parsed, query, editor.bind_options(&references));
    editor.require_schema_usage(bound);
    for (const algebra::ObjectUse& use : bound.uses) {
      if (use.action != algebra::ObjectUse::Action::Select)
        throw not_supported("a view that changes or locks rows");
    }
    for (const binder::References::Relation& relation : references.relations) {
      if (const auto* table = editor.catalog().find<Table>(relation.id))
        editor.context.lock(*table, LockMode::Shared);
    }
    if (editor.catalog().version() == version) return std::move(bound.result);
  }
}

void name_columns(std::vector<NamedType>& columns, pg::List aliases) {
  if (aliases.size() > columns.size())
    throw Error(sqlstate::kSyntaxError, "CREATE VIEW specifies more column names than columns");
  for (size_t i = 0; i < aliases.size(); ++i) columns[i].name = pg::string(*aliases[i]);
  for (const NamedType& column : columns) {
    if (std::ranges::count(columns, column.name, &NamedType::name) > 1)
      throw Error(sqlstate::kDuplicateColumn, "column \"{}\" specified more than once",
                  column.name);
  }
}

bool depends_on(const catalog::Catalog& catalog, const Object& object, ObjectId id) {
  return std::ranges::any_of(object.dependencies, [&](ObjectId other) {
    const View* view = catalog.find<View>(other);
    return other == id || (view && depends_on(catalog, *view, id));
  });
}

void check_replacement(Editor& editor, const View& old, const View& view) {
  constexpr SqlState kState = sqlstate::kInvalidTableDefinition;
  if (view.columns.size() < old.columns.size())
    throw Error(kState, "cannot drop columns from view");
  for (size_t i = 0; i < old.columns.size(); ++i) {
    const NamedType& before = old.columns[i];
    const NamedType& after = view.columns[i];
    if (before.name != after.name) {
      throw Error(kState, "cannot change name of view column \"{}\" to \"{}\"", before.name,
                  after.name);
    }
    if (before.type != after.type) {
      throw Error(kState, "cannot change data type of view column \"{}\" from {} to {}",
                  before.name, to_string(before.type), to_string(after.type));
    }
  }
  if (depends_on(editor.catalog(), view, old.id))
    throw Error(sqlstate::kInvalidObjectDefinition, "view \"{}\" would depend on itself", old.name);
}

bool still_binds(Editor& editor, const View& view) {
  try {
    const std::string query = "SELECT * FROM " + qualified_sql(editor.catalog(), view);
    catalog::SearchPath path;
    if (view.temporary) path.temporary_schema = editor.catalog().find(view.schema)->name;
    return binder::bind(parser::parse(query), {editor.catalog(), path}).result == view.columns;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

void create_view(Editor& editor, const parser::ParsedStatement& parsed,
                 const pg::ViewStmt& statement) {
  if (statement.with_check_option > PG_QUERY__VIEW_CHECK_OPTION__NO_CHECK_OPTION)
    throw not_supported("WITH CHECK OPTION");
  if (statement.n_options != 0) throw not_supported("a view option");
  binder::References references;
  std::vector<NamedType> columns = bind_view_query(editor, parsed, *statement.query, references);
  name_columns(columns, PG_LIST(statement, aliases));

  View view;
  // The text as written, unless the parser made the query up, as it does for a recursive view.
  view.sql = text_after_as(parsed.text);
  if (!pg::same_tree(parser::parse(view.sql).node->base, statement.query->base))
    view.sql = parser::deparse_statement(*statement.query);
  view.sql = pin_relations(view.sql, editor.catalog(), editor.path());
  view.path = editor.path();
  view.columns = std::move(columns);
  record_sources(editor, view, *statement.query, references);

  const pg::RangeVar& name = *statement.view;
  bool temporary = name.relpersistence[0] == 't';
  const auto is_temporary = [&](ObjectId id) { return editor.catalog().find(id)->temporary; };
  if (!temporary && std::ranges::any_of(view.dependencies, is_temporary)) {
    editor.notice("view \"{}\" will be a temporary view", name.relname);
    temporary = true;
  }
  const catalog::Schema& schema = editor.target_schema(name.schemaname, temporary);
  const Object* old = editor.catalog().find_relation(schema.id, name.relname);
  if (old && statement.replace) {
    require_kind(*old, ObjectKind::View);
    editor.require_alterable(*old);
    check_replacement(editor, *old->as<View>(), view);
  } else {
    editor.is_free(schema, name.relname, false);
  }
  std::vector<ObjectId> dependencies = std::move(view.dependencies);
  static_cast<Object&>(view) = old ? *old->as<View>() : editor.make<View>(schema, name.relname);
  view.dependencies = std::move(dependencies);
  editor.put(view);
  check_dependent_views(editor, view.id);
}

bool uses_column(const View& view, ObjectId table, uint32_t position) {
  return std::ranges::any_of(view.sources, [&](const catalog::ViewSource& source) {
    return source.id == table && std::ranges::binary_search(source.used, position);
  });
}

void forget_column(Editor& editor, ObjectId table, uint32_t position) {
  for (const Object* dependent : editor.catalog().dependents(table)) {
    if (dependent->kind != ObjectKind::View) continue;
    View view = *dependent->as<View>();
    for (catalog::ViewSource& source : view.sources) {
      if (source.id != table || position >= source.columns.size()) continue;
      source.columns.erase(source.columns.begin() + position);
      for (uint32_t& used : source.used) used -= used > position ? 1 : 0;
    }
    editor.put(std::move(view));
  }
}

void check_dependent_views(Editor& editor, ObjectId relation) {
  for (const Object* dependent : editor.catalog().dependents(relation)) {
    const View* view = dependent->as<View>();
    if (view == nullptr || still_binds(editor, *view)) continue;
    throw Error(sqlstate::kFeatureNotSupported, "the change would break view \"{}\"", view->name)
        .with_hint("Drop the view first, and create it again afterwards.");
  }
}

}  // namespace tine::ddl
