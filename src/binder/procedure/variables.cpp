#include "binder/procedure/variables.hpp"

#include <utility>

namespace tine::binder {

void Variables::close_block() {
  while (!visible_.empty() && is_local(visible_.back())) visible_.pop_back();
  --depth_;
}

uint32_t Variables::add_temporary(algebra::Variable variable) {
  procedure_.variables.push_back(std::move(variable));
  return static_cast<uint32_t>(procedure_.variables.size() - 1);
}

uint32_t Variables::add(algebra::Variable variable, Source source) {
  const uint32_t index = add_temporary(std::move(variable));
  visible_.push_back({procedure_.variables[index].name, index, source, depth_});
  return index;
}

std::optional<Variables::Binding> Variables::find(std::string_view name) const {
  for (size_t i = visible_.size(); i-- > 0;) {
    if (visible_[i].name == name) return visible_[i];
  }
  return std::nullopt;
}

algebra::ExpressionPtr Variables::value_of(uint32_t index) const {
  return algebra::variable(index, procedure_.variables[index].type);
}

std::optional<uint32_t> Variables::find_table(std::string_view name) const {
  for (uint32_t i = 0; i < procedure_.table_parameters.size(); ++i) {
    if (table(i).name == name) return i;
  }
  return std::nullopt;
}

void Variables::warn_of_hiding(std::string_view name, int location) {
  if (!warnings.empty() && warnings.back().position == location) return;
  warnings.push_back(
      Error(sqlstate::kWarning, "variable \"{}\" hides a column of the same name", name)
          .with_hint("Qualify the name to mean the column, or rename the variable.")
          .at(location));
}

}  // namespace tine::binder
