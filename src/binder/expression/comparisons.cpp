#include "binder/expression/comparisons.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "binder/expression/typing.hpp"
#include "types/compare.hpp"
#include "types/descriptor.hpp"

namespace tine::binder {
namespace {

/// In the order of Comparison.
constexpr std::array<std::string_view, 7> kComparisonSymbols = {
    "=", "<>", "<", "<=", ">", ">=", "="};

std::optional<Type> find_comparison_type(Type left, Type right) {
  if (left.id == TypeId::Unknown) std::swap(left, right);
  if (left.id == TypeId::Unknown) return TypeId::Text;
  if (right.id == TypeId::Unknown) {
    // What is compared with a column need not fit it.
    right = left.id == TypeId::Varchar ? TypeId::Text : left.unmodified();
    if (left.is_object_id()) right = TypeId::Oid;
  }
  return comparison_type(left, right);
}

/// Whether a value of `from` can be compared as one of `to` as it is.
bool shares_representation(Type from, Type to) {
  return from == to || (from.id != TypeId::Unknown && from.physical() == to.physical() &&
                        from.scale == to.scale && is_relabeling(from, to));
}

ExpressionPtr represent_as(Context& context, ExpressionPtr value, Type type) {
  if (shares_representation(value->type, type)) return value;
  return coerce(context, std::move(value), type, CastContext::Assignment);
}

/// Whether casting from `narrow` to `wide` keeps distinct values distinct, and in their order.
bool embeds(Type narrow, Type wide) {
  if (narrow.id == TypeId::Date) return wide.id == TypeId::Timestamp;
  if (!narrow.is_number()) return false;
  if (!wide.is_float()) return true;
  return narrow.id == TypeId::SmallInt || narrow.id == TypeId::Integer || narrow.id == TypeId::Real;
}

/// The constant as a value of `type`, or null if it is none.
ExpressionPtr narrow_constant(Context& context, const ExpressionPtr& value, Type type) {
  const ExpressionPtr wide = fold(value);
  if (!is_constant(wide)) return nullptr;
  ExpressionPtr narrow = coerce(context, wide, type, CastContext::Explicit);
  if (!is_constant(narrow)) return nullptr;
  if (narrow->value.is_null()) return narrow;
  const ExpressionPtr back = coerce(context, narrow, wide->type, CastContext::Explicit);
  const bool is_exact = is_constant(back) && tine::equal(wide->type.physical(), back->value.datum(),
                                                         wide->value.datum());
  return is_exact ? narrow : nullptr;
}

/// Brings `value` and `others` to one representation, that of `value` if the others are constants
/// that it can hold.
void align(Context& context, Type type, ExpressionPtr& value, Expressions& others) {
  for (ExpressionPtr& other : others) other = represent_as(context, std::move(other), type);
  if (!shares_representation(value->type, type) && embeds(value->type, type)) {
    Expressions narrowed;
    for (const ExpressionPtr& other : others) {
      ExpressionPtr constant = narrow_constant(context, other, value->type);
      if (!constant) break;
      narrowed.push_back(std::move(constant));
    }
    if (narrowed.size() == others.size()) {
      others = std::move(narrowed);
      return;
    }
  }
  value = represent_as(context, std::move(value), type);
}

bool is_exact(Type type) { return type.is_number() && !type.is_float(); }

/// Whether a comparison in either type may just as well be made in their common one.
bool compare_alike(Type a, Type b) {
  const auto is_unpadded_text = [](Type type) { return type.is_text() && type.id != TypeId::Char; };
  return (a.id == b.id && a.element_id == b.element_id) || (is_exact(a) && is_exact(b)) ||
         (is_unpadded_text(a) && is_unpadded_text(b));
}

/// The type in which `value` compares with all candidates as it would with each alone, if any.
std::optional<Type> list_type(Type value, const Expressions& candidates) {
  std::optional<Type> result;
  std::optional<Type> previous;
  for (const ExpressionPtr& candidate : candidates) {
    if (candidate->type == previous ||
        (candidate->type.id == TypeId::Unknown && is_null_constant(candidate))) {
      continue;
    }
    previous = candidate->type;
    const std::optional<Type> own = find_comparison_type(value, candidate->type);
    if (!own || (result && !compare_alike(*result, *own))) return std::nullopt;
    result = result ? common_type(*result, *own) : own;
  }
  return result;
}

ExpressionPtr order_rows(Context& context, Comparison comparison, const Expressions& left,
                         const Expressions& right) {
  const bool is_less = comparison == Comparison::Less || comparison == Comparison::LessEqual;
  const Comparison strict = is_less ? Comparison::Less : Comparison::Greater;
  const Comparison weak = is_less ? Comparison::LessEqual : Comparison::GreaterEqual;
  ExpressionPtr rest = compare_values(context, comparison, left.back(), right.back());
  for (size_t i = left.size() - 1; i-- > 0;) {
    context.charge_copies(left[i]);
    context.charge_copies(right[i]);
    // In this form the first column has a bound that an index can use.
    rest = all_of({compare_values(context, weak, left[i], right[i]),
                   any_of({compare_values(context, strict, left[i], right[i]), rest})});
  }
  return rest;
}

}  // namespace

std::optional<Comparison> find_comparison(std::string_view symbol) {
  const auto found = std::ranges::find(kComparisonSymbols, symbol);
  if (found == kComparisonSymbols.end()) return std::nullopt;
  return static_cast<Comparison>(found - kComparisonSymbols.begin());
}

Comparison opposite(Comparison comparison) {
  switch (comparison) {
    case Comparison::Equal: return Comparison::NotEqual;
    case Comparison::Less: return Comparison::GreaterEqual;
    case Comparison::LessEqual: return Comparison::Greater;
    case Comparison::Greater: return Comparison::LessEqual;
    case Comparison::GreaterEqual: return Comparison::Less;
    default: return Comparison::Equal;
  }
}

Type operand_type(Comparison comparison, Type left, Type right) {
  if (const std::optional<Type> type = find_comparison_type(left, right)) return *type;
  throw Error(sqlstate::kUndefinedFunction, "operator does not exist: {} {} {}", type_name(left),
              kComparisonSymbols[static_cast<size_t>(comparison)], type_name(right))
      .with_hint(
          "No operator matches the given name and argument types. You might need to add "
          "explicit type casts.");
}

ExpressionPtr compare_values(Context& context, Comparison comparison, ExpressionPtr left,
                             ExpressionPtr right) {
  const Type type = operand_type(comparison, left->type, right->type);
  const bool left_yields = left->type.id == TypeId::Unknown || is_constant(fold(left));
  ExpressionPtr& kept = left_yields ? right : left;
  ExpressionPtr& yielding = left_yields ? left : right;
  Expressions others{std::move(yielding)};
  align(context, type, kept, others);
  yielding = std::move(others.front());
  return algebra::compare(comparison, std::move(left), std::move(right));
}

ExpressionPtr compare_rows(Context& context, Comparison comparison, const Expressions& left,
                           const Expressions& right) {
  constexpr size_t kMaxOrderedColumns = 100;
  if (left.size() != right.size()) {
    throw Error(sqlstate::kSyntaxError, "unequal number of entries in row expressions");
  }
  if (left.empty()) throw not_supported("comparing rows of zero length");
  if (is_ordering(comparison)) {
    if (left.size() > kMaxOrderedColumns) {
      throw Error(sqlstate::kStatementTooComplex, "cannot order rows of more than {} columns",
                  kMaxOrderedColumns);
    }
    return order_rows(context, comparison, left, right);
  }
  Expressions terms;
  for (size_t i = 0; i < left.size(); ++i) {
    terms.push_back(compare_values(context, comparison, left[i], right[i]));
  }
  return comparison == Comparison::NotEqual ? any_of(terms) : all_of(terms);
}

ExpressionPtr is_among(Context& context, ExpressionPtr value, Expressions candidates) {
  if (candidates.empty()) return boolean_constant(false);
  const std::optional<Type> type = list_type(value->type, candidates);
  if (!type || candidates.size() == 1) {
    context.charge_copies(value, candidates.size() - 1);
    for (ExpressionPtr& candidate : candidates) {
      candidate = compare_values(context, Comparison::Equal, value, std::move(candidate));
    }
    return any_of(candidates);
  }
  align(context, *type, value, candidates);
  candidates.insert(candidates.begin(), std::move(value));
  return compose(ExpressionKind::In, TypeId::Boolean, std::move(candidates));
}

void unify_in_list(Context& context, ExpressionPtr& value, std::span<ExpressionPtr* const> items) {
  const auto is_typed = [](const ExpressionPtr* item) {
    return (*item)->type.id != TypeId::Unknown;
  };
  if (items.size() < 2 || std::ranges::none_of(items, is_typed)) return;
  std::optional<Type> common = value->type;
  for (const ExpressionPtr* item : items) {
    common = common_type(*common, (*item)->type);
    if (!common) return;
  }
  const Type type = common->unmodified();
  const auto convert = [&](ExpressionPtr& operand) {
    // Exact numbers compare the same in any exact type, and faster in their own.
    const bool stays = is_null_constant(operand) || (is_exact(type) && is_typed(&operand));
    if (!stays) operand = coerce(context, std::move(operand), type);
  };
  if (!is_typed(&value)) convert(value);
  for (ExpressionPtr* item : items) convert(*item);
}

ExpressionPtr sortable(Context& context, ExpressionPtr key) {
  if (!descriptor_of(key->type.id).comparable) {
    throw Error(sqlstate::kUndefinedFunction,
                "could not identify an equality or ordering operator for type {}",
                to_string(key->type));
  }
  return with_type(context, std::move(key));
}

}  // namespace tine::binder
