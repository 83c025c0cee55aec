#include <algorithm>

#include "ddl/ddl.hpp"
#include "ddl/statements.hpp"
#include "parser/clause_text.hpp"
#include "types/collation.hpp"

namespace tine::ddl {
namespace {

using catalog::View;

/// Binds under shared locks, so that no ALTER TABLE can commit without seeing the view.
std::vector<NamedType> bind_view_query(Editor& editor, const parser::ParsedStatement& parsed,
                                       const pg::Node& query) {
  for (;;) {
    const uint64_t version = editor.catalog().version();
    algebra::Statement bound = binder::bind(
        parsed, query,
        {.catalog = editor.catalog(), .path = editor.path(), .allow_parameters = false});
    editor.require_schema_usage(bound);
    for (const algebra::ObjectUse& use : bound.uses) {
      if (use.action != algebra::ObjectUse::Action::Select)
        throw not_supported("a view that changes or locks rows");
    }
    for (const algebra::ObjectUse& use : bound.uses) {
      const auto* table = editor.catalog().find<Table>(use.object);
      if (table && use.through_view == catalog::kNoObject)
        editor.context.lock(*table, TableLockMode::AccessShare);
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
    if (without_collation(before.type) != without_collation(after.type)) {
      throw Error(kState, "cannot change data type of view column \"{}\" from {} to {}",
                  before.name, to_string(before.type), to_string(after.type));
    }
  }
  if (depends_on(editor.catalog(), view, old.id))
    throw Error(sqlstate::kInvalidObjectDefinition, "view \"{}\" would depend on itself", old.name);
}

}  // namespace

void create_view(Editor& editor, const parser::ParsedStatement& parsed,
                 const pg::ViewStmt& statement) {
  if (statement.with_check_option > PG_QUERY__VIEW_CHECK_OPTION__NO_CHECK_OPTION)
    throw not_supported("WITH CHECK OPTION");
  if (statement.n_options != 0) throw not_supported("a view option");
  View view;
  view.columns = bind_view_query(editor, parsed, *statement.query);
  name_columns(view.columns, PG_LIST(statement, aliases));
  editor.definer().define(view, parser::query_text(parsed.text, *statement.query));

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
  editor.put(std::move(view));
}

void complete_old_views(catalog::CatalogStore& catalogs) {
  catalog::CatalogTransaction changes(catalogs);
  const catalog::CatalogPtr recovered = catalogs.latest();
  for (const View* old : recovered->all<View>()) {
    if (old->path.schemas.empty()) continue;
    auto view = std::make_shared<View>(*old);
    try {
      binder::complete_old_view(*view, *recovered);
    } catch (const Error&) {
      continue;  // It has lost something that it needs, and says so to whoever reads it.
    }
    changes.put(std::move(view));
  }
  changes.commit();
}

}  // namespace tine::ddl
