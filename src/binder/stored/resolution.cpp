#include "binder/stored/resolution.hpp"

#include <algorithm>

#include "types/text_form.hpp"

namespace tine::binder {

void Resolution::note_relation(const pg::RangeVar* name, Range& range) {
  for (uint32_t column = 0; column < range.fields.size(); ++column)
    range.fields[column].namesake = {relations.size(), column};
  relations.push_back({name, range.relation, range.fields});
}

void Resolution::note_mention(const Field& field, int location) {
  mentions.emplace(location, field);
  trace.push_back(field.value->index);
}

void Resolution::note_star(const Range& range, int location) {
  std::vector<Starred>& star = stars[location];
  for (const Field& field : range.fields) star.push_back({range.name, field});
}

void Resolution::note_constant(const Value& value, int location) {
  constants.emplace(location, value);
  if (value.type().is_object_id() && value.datum().integer >= catalog::kFirstUserObject)
    objects.push_back(static_cast<catalog::ObjectId>(value.datum().integer));
}

std::vector<uint32_t> Resolution::used_columns(const Relation& relation) const {
  algebra::ColumnSet named;
  for (const algebra::ColumnId column : trace) named.insert(column);
  std::vector<uint32_t> used;
  for (uint32_t column = 0; column < relation.today.size(); ++column) {
    if (named.contains(relation.today[column].value->index)) used.push_back(column);
  }
  return used;
}

void Resolution::pin(catalog::StoredSql& stored, const catalog::Catalog& catalog) const {
  stored.constants.clear();
  for (const auto& [location, value] : constants)
    stored.constants.push_back({location, value.type(), to_text(value.type(), value.datum())});

  for (const Relation& relation : relations) {
    const catalog::ObjectId id = relation.name ? relation.object->id : catalog::kNoObject;
    const std::string qualifier = relation.name ? relation.name->schemaname : "";
    auto source = std::ranges::find_if(stored.sources, [&](const catalog::Source& known) {
      return known.id == id && known.qualifier == qualifier;
    });
    if (source == stored.sources.end()) {
      source = stored.sources.insert(source, source_for(*relation.object, catalog));
      source->id = id;
      source->qualifier = qualifier;
    }
    std::vector<uint32_t> used;
    std::ranges::set_union(source->used, used_columns(relation), std::back_inserter(used));
    source->used = std::move(used);
  }
}

catalog::Source source_for(const catalog::Object& relation, const catalog::Catalog& catalog) {
  catalog::Source source{.name = relation.name, .schema = catalog.find(relation.schema)->name};
  if (const auto* table = relation.as<catalog::Table>()) {
    for (const catalog::Column& column : table->columns)
      source.columns.push_back(column.dropped ? "" : column.name);
  } else if (const auto* view = relation.as<catalog::View>()) {
    for (const NamedType& column : view->columns) source.columns.push_back(column.name);
  }
  return source;
}

}  // namespace tine::binder
