#include "bench/driver/mix.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "base/error.hpp"
#include "bench/driver/list.hpp"

namespace tine::bench::driver {
namespace {

/// Moves the weights of `list` into their kinds' places.
std::vector<std::optional<uint32_t>> read_weights(std::string_view list,
                                                  const std::vector<std::string_view>& names) {
  const std::vector<std::string_view> items = split_list(list);
  const bool named = list.find('=') != std::string_view::npos;
  if (!named && items.size() != names.size()) {
    throw Error(sqlstate::kInvalidParameterValue, "the mix needs NAME=WEIGHT pairs, or {} weights",
                names.size());
  }
  std::vector<std::optional<uint32_t>> weights(names.size());
  for (size_t i = 0; i < items.size(); ++i) {
    const size_t equals = items[i].find('=');
    if (named && equals == std::string_view::npos)
      throw Error(sqlstate::kInvalidParameterValue, "\"{}\" is not NAME=WEIGHT", items[i]);
    const std::string_view name = named ? trimmed(items[i].substr(0, equals)) : names[i];
    const std::string_view weight = trimmed(named ? items[i].substr(equals + 1) : items[i]);
    const size_t kind = std::ranges::find(names, name) - names.begin();
    if (kind == names.size())
      throw Error(sqlstate::kInvalidParameterValue, "there is no transaction \"{}\"", name);
    if (weights[kind])
      throw Error(sqlstate::kInvalidParameterValue, "the mix names {} twice", name);
    weights[kind] = whole_number(weight);
    if (!weights[kind]) {
      throw Error(sqlstate::kInvalidParameterValue,
                  "the weight of {} is \"{}\", but must be a whole number from 0 to {}", name,
                  weight, UINT32_MAX);
    }
  }
  return weights;
}

}  // namespace

void Mix::add(Kind kind) {
  total_ += kind.weight;
  kinds_.push_back(std::move(kind));
}

void Mix::set_weights(std::string_view list) {
  std::vector<std::string_view> names;
  names.reserve(kinds_.size());
  for (const Kind& kind : kinds_) names.push_back(kind.name);
  try {
    const std::vector<std::optional<uint32_t>> weights = read_weights(list, names);
    Mix changed;
    for (size_t i = 0; i < kinds_.size(); ++i)
      changed.add({kinds_[i].name, weights[i].value_or(0)});
    if (changed.total_ == 0)
      throw Error(sqlstate::kInvalidParameterValue, "the mix needs a weight above 0");
    *this = std::move(changed);
  } catch (Error& error) {
    error.hint = fmt::format("The transactions are: {}.", fmt::join(names, ", "));
    throw;
  }
}

}  // namespace tine::bench::driver
