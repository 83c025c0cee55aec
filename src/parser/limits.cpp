#include "parser/limits.hpp"

#include <algorithm>
#include <vector>

#include "base/error.hpp"
#include "parser/lexer.hpp"

namespace tine::parser {
namespace {

bool is_any_word(const Token& token, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) { return token.is_word(word); });
}

/// An upper bound on the height of the tree for the text within one pair of brackets.
struct Nesting {
  int height() const { return relations + std::max(tallest_term, operators + tallest_child); }
  void end_term() {
    tallest_term = std::max(tallest_term, operators + tallest_child);
    operators = tallest_child = 0;
  }

  int relations = 0;  ///< Joins and set operations, which nest whatever lies between them.
  int tallest_term = 0;
  int operators = 0;  ///< In the current term.
  int tallest_child = 0;
  int open_betweens = 0;  ///< Their AND does not end a term.
  bool is_case = false;
};

class DepthGauge {
 public:
  void add(const Token& token) {
    Nesting& top = levels_.back();
    if (token.is("(") || token.is("[") || token.is_word("case")) {
      levels_.push_back({.is_case = token.kind == TokenKind::Word});
    } else if (token.is(")") || token.is("]")) {
      while (levels_.back().is_case) close();
      close();
    } else if (top.is_case && token.is_word("end")) {
      close();
    } else if (token.is_word("and") && top.open_betweens > 0) {
      --top.open_betweens;
    } else if (token.is(",") || is_any_word(token, {"and", "or", "when", "then", "else"})) {
      top.end_term();
    } else if (is_any_word(token, {"join", "union", "intersect", "except"})) {
      ++top.relations;
    } else if (token.kind == TokenKind::Operator || token.is("::") ||
               is_any_word(token, {"not", "is", "isnull", "notnull", "in", "like", "ilike",
                                   "similar", "between", "collate", "at", "operator"})) {
      ++top.operators;
      if (token.is_word("between")) ++top.open_betweens;
    }
    check(token);
  }

  void finish(const Token& end) {
    while (levels_.size() > 1) close();
    check(end);
  }

 private:
  void close() {
    if (levels_.size() == 1) return;
    const int height = levels_.back().height() + 1;
    levels_.pop_back();
    levels_.back().tallest_child = std::max(levels_.back().tallest_child, height);
  }

  void check(const Token& token) const {
    if (static_cast<int>(levels_.size()) + levels_.back().height() <= kMaxStatementDepth) return;
    throw Error(sqlstate::kStatementTooComplex, "statement is nested more than {} levels deep",
                kMaxStatementDepth)
        .at(static_cast<int>(token.offset));
  }

  std::vector<Nesting> levels_{1};
};

}  // namespace

size_t check_limits(std::string_view statement) {
  if (statement.size() <= static_cast<size_t>(kMaxStatementDepth) / 2) return 0;
  if (statement.size() > kMaxStatementBytes) {
    throw Error(sqlstate::kStatementTooComplex, "statement is longer than {} bytes",
                kMaxStatementBytes);
  }
  Lexer lexer(statement);
  DepthGauge gauge;
  for (size_t count = 0; count <= kMaxStatementTokens; ++count) {
    const Token token = lexer.next();
    if (token.kind == TokenKind::End) {
      gauge.finish(token);
      return count;
    }
    gauge.add(token);
  }
  throw Error(sqlstate::kStatementTooComplex, "statement has more than {} tokens",
              kMaxStatementTokens);
}

}  // namespace tine::parser
