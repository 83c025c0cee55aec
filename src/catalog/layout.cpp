#include "catalog/layout.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "catalog/identifier.hpp"

namespace tine::catalog {
namespace {

using NamedGroups = std::vector<std::vector<std::string>>;

bool lists_groups(std::string_view layout) {
  return !layout.empty() && layout != "auto" && layout != "column" && layout != "row";
}

NamedGroups parse_groups(std::string_view text) {
  const auto require = [&](bool holds) {
    if (holds) return;
    throw Error(sqlstate::kInvalidParameterValue, R"(invalid value for option "layout": {})", text)
        .with_hint("Give 'auto', 'column', 'row', or groups of columns such as '(a, b), (c, d)'.");
  };
  NamedGroups groups;
  for (size_t next = 0; next != std::string_view::npos;) {
    const size_t open = text.find_first_not_of(' ', next);
    require(open != std::string_view::npos && text[open] == '(');
    size_t close = open;
    for (bool quoted = false; close < text.size() && (quoted || text[close] != ')'); ++close)
      quoted ^= text[close] == '"';
    require(close < text.size() && text.find_first_not_of(' ', open + 1) < close);
    groups.push_back(split_identifiers(text.substr(open + 1, close - open - 1), ','));
    next = text.find_first_not_of(' ', close + 1);
    if (next != std::string_view::npos) require(text[next++] == ',');
  }
  return groups;
}

}  // namespace

storage::Layout declared_layout(const Table& table) {
  const std::string_view text = table.option(kLayoutOption);
  storage::Layout layout{.declared = !text.empty() && text != "auto"};
  if (text == "row") {
    const std::vector<uint32_t> all = table.live_columns();
    layout.groups.push_back({{all.begin(), all.end()}, "declared"});
  }
  std::set<std::string> seen;
  for (const std::vector<std::string>& names :
       lists_groups(text) ? parse_groups(text) : NamedGroups{}) {
    storage::ColumnGroup& group =
        layout.groups.emplace_back(storage::ColumnGroup{.reason = "declared"});
    for (const std::string& name : names) {
      const std::optional<uint32_t> position = table.find_column(name);
      if (!position)
        throw Error(sqlstate::kUndefinedColumn, R"(column "{}" named in layout does not exist)",
                    name);
      if (!seen.insert(name).second)
        throw Error(sqlstate::kDuplicateColumn, R"(column "{}" appears twice in layout)", name);
      group.columns.push_back(*position);
    }
    std::ranges::sort(group.columns);
  }
  std::erase_if(layout.groups,
                [](const storage::ColumnGroup& group) { return group.columns.size() < 2; });
  return layout;
}

void respell_layout(Table& table, std::string_view from, std::string_view to) {
  const auto option = std::ranges::find(table.options, kLayoutOption, &TableOption::name);
  if (option == table.options.end() || !lists_groups(option->value)) return;
  std::string text;
  for (const std::vector<std::string>& names : parse_groups(option->value)) {
    std::string group;
    for (const std::string& name : names)
      if (name != from || !to.empty())
        group += (group.empty() ? "" : ", ") + quote_identifier(name == from ? to : name);
    if (!group.empty()) text += (text.empty() ? "(" : ", (") + group + ")";
  }
  option->value = text.empty() ? "column" : text;
}

}  // namespace tine::catalog
