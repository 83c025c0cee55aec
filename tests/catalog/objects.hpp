#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "catalog/catalog.hpp"

namespace tine::catalog {

template <class T>
std::shared_ptr<T> make_object(ObjectId id, std::string_view name,
                               ObjectId schema = kPublicSchema) {
  auto object = std::make_shared<T>();
  object->id = id;
  object->name = name;
  object->schema = schema;
  return object;
}

/// With one column and a primary key, whose ids follow the table's.
inline std::shared_ptr<Table> make_keyed_table(ObjectId id, const std::string& name) {
  auto table = make_object<Table>(id, name);
  table->columns = {{.name = "k", .type = TypeId::Integer, .not_null = true}};
  Index& index = table->indexes.emplace_back(*make_object<Index>(id + 1, name + "_pkey"));
  index.table = id;
  index.keys = {{0}};
  index.unique = index.primary = true;
  index.constraint = id + 2;
  return table;
}

/// The SQLSTATE with which `action` fails, or "ok".
std::string state_of(auto action) {
  try {
    action();
    return "ok";
  } catch (const Error& error) {
    return std::string(error.state.code());
  }
}

}  // namespace tine::catalog
