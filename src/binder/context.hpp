#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "algebra/column_set.hpp"
#include "base/error.hpp"
#include "binder/binder.hpp"
#include "binder/plan_building.hpp"
#include "parser/lexer.hpp"

namespace tine::binder {

class Variables;
struct Resolution;

/// Gives a variable another value until the end of the block.
template <class T>
class [[nodiscard]] Override {
 public:
  Override(T& variable, std::type_identity_t<T> value)
      : variable_(variable), saved_(std::exchange(variable, std::move(value))) {}
  Override(const Override&) = delete;
  Override& operator=(const Override&) = delete;
  ~Override() { variable_ = std::move(saved_); }

 private:
  T& variable_;
  T saved_;
};

/// Runs `action`, and gives an error that has no position this one.
template <class Action>
auto at_location(int location, Action action) {
  try {
    return action();
  } catch (Error& error) {
    if (error.position == Error::kNoPosition) error.position = location;
    throw;
  }
}

/// What the names and literals of the text being bound mean. It changes on entering text that was
/// stored in the catalog: a view, a default or a check.
struct Origin {
  const catalog::SearchPath* path = nullptr;
  const catalog::View* view = nullptr;
  Variables* variables = nullptr;  ///< In a procedure.
  const catalog::StoredSql* stored = nullptr;
  Resolution* resolution = nullptr;  ///< Where to record what they stand for.
};

/// A string literal that waits for a type.
struct QuotedLiteral {
  int location = -1;
  std::optional<uint32_t> token;  ///< Among the literal tokens, if it may be lifted.
  bool is_float_only = false;     ///< Not quoted at all, but a number that no numeric can hold.
};

/// The state of binding one statement or procedure.
class Context {
 public:
  /// `text` is needed only for lifting literals.
  explicit Context(const BindOptions& options, std::string_view text = {});

  Column new_column(Type type);
  /// Adds a definition of a new column, and returns a reference to that.
  ExpressionPtr define(std::vector<Definition>& definitions, ExpressionPtr value);

  /// Has the Unknown type until a context gives it one.
  ExpressionPtr parameter(int number);
  /// Gives an Unknown parameter its type, unless it has been given one since.
  ExpressionPtr infer_parameter(const Expression& untyped, Type type);

  /// The index of the literal token that a constant at `location` stands for, with its sign.
  std::optional<uint32_t> find_literal(int location, bool negative) const;
  const parser::Token& literal(uint32_t token) const { return literals_[token]; }
  ExpressionPtr lift(uint32_t token, bool negated, Value value);

  ExpressionPtr quoted(std::string_view text, QuotedLiteral literal);
  QuotedLiteral quoted_literal(const Expression& constant) const;

  void note_use(const catalog::Object& object, algebra::ObjectUse::Action action);

  /// Accounts for `times` further uses of an expression. Later stages take a shared expression as a
  /// tree, so nesting such constructs would cost them exponential time.
  void charge_copies(const ExpressionPtr& value, size_t times = 1);
  /// Counts levels of nesting for as long as the result lives.
  Override<int> descend(int levels = 1);

  /// Checks that all parameters have types.
  algebra::Statement finish();

  const BindOptions& options;
  const catalog::Catalog& catalog;
  algebra::Statement statement;
  Origin origin;
  algebra::ColumnSet named_columns;  ///< Those that the text has mentioned.
  bool keep_literals = false;        ///< Their values matter where binding now is.
  /// A parameter was used where no type was asked of it; bind again once it has one.
  bool has_untyped_use = false;
  std::vector<const catalog::View*> open_views;
  const pg::WithClause* outermost_with = nullptr;  ///< The only one that may change tables.

 private:
  std::string_view text_;
  std::vector<parser::Token> literals_;
  std::vector<QuotedLiteral> quoted_;
  size_t copied_nodes_ = 0;
  int depth_ = 0;
};

}  // namespace tine::binder
