#include "compiler/operators/join_filters.hpp"

namespace tine::compiler {

std::optional<algebra::ColumnId> plain_column(const algebra::Expression& expression) {
  using Kind = algebra::ExpressionKind;
  if (expression.kind == Kind::Column) return expression.index;
  if (expression.kind == Kind::Relabel) return plain_column(*expression.arguments.front());
  if (expression.kind != Kind::Call || expression.function->intrinsic != Intrinsic::Cast) {
    return std::nullopt;
  }
  const algebra::Expression& argument = *expression.arguments.front();
  const bool widens = argument.type.is_integer() && expression.type.is_integer() &&
                      argument.type.id <= expression.type.id;
  return widens ? plain_column(argument) : std::nullopt;
}

std::vector<PushedFilter> rename_filters(const std::vector<PushedFilter>& filters,
                                         FunctionRef<algebra::ColumnId(algebra::ColumnId)> rename) {
  std::vector<PushedFilter> renamed;
  for (PushedFilter filter : filters) {
    bool has_column = false;
    for (algebra::ColumnId& column : filter.columns) {
      if (column != 0) column = rename(column);
      has_column |= column != 0;
    }
    if (has_column) renamed.push_back(std::move(filter));
  }
  return renamed;
}

std::vector<PushedFilter> filters_below(const std::vector<PushedFilter>& filters,
                                        const std::vector<algebra::Definition>& definitions,
                                        bool keep_others) {
  return rename_filters(filters, [&](algebra::ColumnId column) {
    bool is_defined = false;
    for (auto it = definitions.rbegin(); it != definitions.rend(); ++it) {
      if (it->column.id != column) continue;
      column = plain_column(*it->value).value_or(0);
      is_defined = true;
    }
    return is_defined || keep_others ? column : 0;
  });
}

}  // namespace tine::compiler
