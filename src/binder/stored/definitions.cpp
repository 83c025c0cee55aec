#include "binder/stored/definitions.hpp"

#include <algorithm>

#include "binder/stored/rules.hpp"
#include "binder/stored/stored_text.hpp"

namespace tine::binder {
namespace {

/// A rule with the same text, whose algebra is yet to be made.
catalog::Rule unbound(const catalog::StoredSql& stored) { return {stored}; }

catalog::Rule pinned(catalog::Rule rule, StoredText& text, const catalog::Catalog& catalog) {
  text.resolution.pin(rule, catalog);
  for (const catalog::ObjectId id : text.resolution.objects) {
    if (catalog.find(id) == nullptr)
      throw Error(sqlstate::kUndefinedTable, "relation with OID {} does not exist", id);
  }
  return rule;
}

void add_dependencies(catalog::View& view, const Resolution& resolution) {
  std::vector<catalog::ObjectId>& ids = view.dependencies;
  for (const Resolution::Relation& relation : resolution.relations)
    ids.push_back(relation.object->id);
  ids.insert(ids.end(), resolution.objects.begin(), resolution.objects.end());
  std::ranges::sort(ids);
  ids.erase(std::ranges::unique(ids).begin(), ids.end());
}

}  // namespace

catalog::Rule Definer::default_value(const catalog::Column& column, std::string text) const {
  catalog::Column draft = column;
  draft.default_value = unbound({std::move(text)});
  return retyped_default(draft);
}

catalog::Rule Definer::check(const catalog::Table& table, std::string text) const {
  return retyped_check(
      table, {.condition = unbound({std::move(text), {source_for(table, options_.catalog)}})});
}

catalog::Rule Definer::retyped_default(const catalog::Column& column) const {
  if (column.default_value.empty()) return {};
  StoredText text(column.default_value, options_, &session_);
  text.bind_default(column);
  return pinned(unbound(column.default_value), text, options_.catalog);
}

catalog::Rule Definer::retyped_check(const catalog::Table& table,
                                     const catalog::Check& check) const {
  StoredText text(check.condition, options_, &session_);
  text.bind_check(table);
  return pinned(unbound(check.condition), text, options_.catalog);
}

void Definer::define(catalog::View& view, std::string text) const {
  const catalog::StoredSql unresolved{std::move(text)};
  StoredText query(unresolved, options_, &session_);
  query.bind_query();
  view.query = pinned(unbound(unresolved), query, options_.catalog);
  view.path = {};
  view.dependencies.clear();
  add_dependencies(view, query.resolution);
}

void complete_old_view(catalog::View& view, const catalog::Catalog& catalog) {
  StoredText query(view.query, {.catalog = catalog, .path = view.path});
  query.bind_query();
  add_dependencies(view, query.resolution);
  std::erase_if(view.dependencies, [&](catalog::ObjectId id) { return !catalog.find(id); });
  // Format 1 refused to move a relation away from a name that a view needed.
  for (catalog::Source& source : view.query.sources) {
    const catalog::Object* relation = catalog.find(source.id);
    if (relation && source.schema.empty()) source.schema = catalog.find(relation->schema)->name;
  }
}

catalog::Rule next_value_of(catalog::ObjectId sequence) {
  // Digits are read as an id, and printed as the object's name.
  return unbound({fmt::format("nextval('{}'::regclass)", sequence)});
}

catalog::Rule transplanted(const catalog::Check& check, std::span<const uint32_t> positions) {
  catalog::Rule rule = unbound(check.condition);
  catalog::Source& source = rule.sources.front();
  const std::vector<std::string> names = std::exchange(source.columns, {});
  for (uint32_t& column : source.used) {
    source.columns.resize(positions[column] + 1);
    source.columns.back() = names[column];
    column = positions[column];
  }
  return rule;
}

std::span<const catalog::ObjectId> required_by_default(const catalog::Column& column) {
  if (column.default_value.empty()) return {};
  return bound_default(column).objects;
}

std::span<const catalog::ObjectId> required_by_check(const catalog::Table& table,
                                                     const catalog::Check& check) {
  return bound_check(table, check).objects;
}

}  // namespace tine::binder
