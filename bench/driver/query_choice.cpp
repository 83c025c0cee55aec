#include "bench/driver/query_choice.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "bench/driver/list.hpp"

namespace tine::bench::driver {
namespace {

/// The places of the item's first query and of the one after its last.
std::pair<size_t, size_t> places_of(std::string_view item,
                                    const std::vector<std::string_view>& names) {
  if (const size_t place = std::ranges::find(names, item) - names.begin(); place < names.size())
    return {place, place + 1};
  const size_t dash = item.find('-');
  const auto first = whole_number(item.substr(0, dash));
  const auto last = dash == std::string_view::npos ? first : whole_number(item.substr(dash + 1));
  if (first && last && *first >= 1 && *first <= *last && *last <= names.size())
    return {*first - 1, *last};
  throw Error(sqlstate::kInvalidParameterValue, "there is no query \"{}\"", item)
      .with_hint(fmt::format("Give numbers from 1 to {}, ranges such as 1-2, or names: {}.",
                             names.size(), fmt::join(names, ", ")));
}

}  // namespace

std::vector<SqlFile> choose_queries(const std::vector<SqlFile>& queries, std::string_view list) {
  std::vector<std::string_view> names;
  names.reserve(queries.size());
  for (const SqlFile& query : queries) names.push_back(query.name);

  std::vector<SqlFile> chosen;
  std::vector<bool> taken(queries.size());
  for (const std::string_view item : split_list(list)) {
    for (auto [place, end] = places_of(item, names); place < end; ++place) {
      if (!taken[place]) chosen.push_back(queries[place]);
      taken[place] = true;
    }
  }
  if (chosen.empty()) throw Error(sqlstate::kInvalidParameterValue, "the list names no query");
  return chosen;
}

}  // namespace tine::bench::driver
