#include "ddl/names.hpp"

#include <algorithm>

#include "catalog/identifier.hpp"

namespace tine::ddl {
namespace {

void drop_last_character(std::string& text) {
  while ((text.back() & 0xc0) == 0x80) text.pop_back();
  text.pop_back();
}

/// The longer of the first two parts gives way.
std::string fit_name(std::string table, std::string columns, const std::string& suffix) {
  const size_t room = catalog::kMaxNameLength - suffix.size() - (columns.empty() ? 1 : 2);
  while (table.size() + columns.size() > room)
    drop_last_character(table.size() > columns.size() ? table : columns);
  return table + '_' + (columns.empty() ? "" : columns + '_') + suffix;
}

}  // namespace

bool has_constraint(const catalog::Table& table, std::string_view name) {
  const auto is_it = [&](const auto& part) { return part.name == name; };
  return std::ranges::any_of(table.checks, is_it) ||
         std::ranges::any_of(table.foreign_keys, is_it) ||
         std::ranges::any_of(table.indexes, [&](const catalog::Index& index) {
           return index.constraint != catalog::kNoObject && is_it(index);
         });
}

std::string generate_name(const catalog::Catalog& catalog, const catalog::Table& table,
                          std::span<const uint32_t> columns, std::string_view suffix) {
  std::string middle;
  for (const uint32_t position : columns)
    middle += (middle.empty() ? "" : "_") + table.columns[position].name;
  for (int attempt = 0;; ++attempt) {
    const std::string name = fit_name(
        table.name, middle, std::string(suffix) + (attempt ? std::to_string(attempt) : ""));
    if (!catalog.find_relation(table.schema, name) && !has_constraint(table, name) &&
        std::ranges::find(table.indexes, name, &catalog::Index::name) == table.indexes.end())
      return name;
  }
}

}  // namespace tine::ddl
