#pragma once

#include <string>
#include <unordered_map>

#include "planner/logic/expressions.hpp"

namespace tine::planner {

/// Spells expressions much as SQL does. A column of a table goes by its name, any other by "#id".
class ExpressionText {
 public:
  explicit ExpressionText(const Statement& statement);

  std::string operator()(const Column& column) const;
  std::string operator()(const ExpressionPtr& expression) const;
  std::string operator()(const SortKey& key) const;
  std::string operator()(const Definition& definition) const;
  std::string operator()(const AggregateCall& call) const;
  std::string operator()(const WindowCall& call) const;

  /// A long list is cut short.
  template <class Items>
  std::string list(const Items& items, std::string_view separator = ", ") const {
    constexpr size_t kMostShown = 24;
    std::string text;
    size_t count = 0;
    for (const auto& item : items) {
      if (count++ > 0) text += separator;
      if (count > kMostShown) return text + "...";
      text += (*this)(item);
    }
    return text;
  }

 private:
  std::string operand(const ExpressionPtr& expression) const;
  std::string infix(const Expressions& operands, std::string_view symbol) const;
  std::string call_text(const Expression& call) const;
  std::string case_text(const Expressions& arguments) const;

  const Statement& statement_;
  std::unordered_map<ColumnId, std::string> names_;
};

}  // namespace tine::planner
