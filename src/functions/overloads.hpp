#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "functions/registry.hpp"

namespace tine {

/// The parameters of one overload.
struct ParameterList {
  const TypePattern& at(size_t index) const {
    return patterns[std::min(index, patterns.size() - 1)];
  }

  std::span<const TypePattern> patterns;
  bool variadic = false;
};

struct OverloadChoice {
  /// The type that a pattern stands for in this call.
  Type instantiate(const TypePattern& pattern) const;

  size_t index = 0;
  std::vector<Type> arguments;
  Type element;  ///< What AnyElement stands for.
};

/// PostgreSQL's choice among the overloads of `name`. Throws if none fits or several do.
OverloadChoice choose_overload(std::string_view name, std::span<const ParameterList> overloads,
                               std::span<const Type> arguments);

}  // namespace tine
