#include "compiler/operators/restrictions.hpp"

#include <algorithm>
#include <optional>
#include <span>

#include "algebra/analysis.hpp"
#include "compiler/operators/join_filters.hpp"
#include "runtime/scan/like_predicate.hpp"
#include "types/collation.hpp"
#include "types/compare.hpp"

namespace tine::compiler {
namespace {

std::optional<storage::Comparison> kernel_comparison(algebra::Comparison comparison,
                                                     bool mirrored) {
  using From = algebra::Comparison;
  using To = storage::Comparison;
  switch (comparison) {
    case From::Equal: return To::Equal;
    case From::NotEqual: return To::NotEqual;
    case From::Less: return mirrored ? To::Greater : To::Less;
    case From::LessEqual: return mirrored ? To::GreaterEqual : To::LessEqual;
    case From::Greater: return mirrored ? To::Less : To::Greater;
    case From::GreaterEqual: return mirrored ? To::LessEqual : To::GreaterEqual;
    default: return std::nullopt;
  }
}

class RestrictionMatcher {
 public:
  RestrictionMatcher(const algebra::TableScan& scan, runtime::ConstantPool& pool,
                     ScanConditions& out)
      : scan_(scan), scanned_(algebra::produced_set(scan)), pool_(pool), out_(out) {}

  /// Returns whether `condition`, or its negation, has become a restriction.
  bool add(const algebra::Expression& condition, bool negated = false) {
    using Kind = algebra::ExpressionKind;
    const std::span<const algebra::ExpressionPtr> arguments = condition.arguments;
    switch (condition.kind) {
      case Kind::Not: return add(*arguments[0], !negated);
      case Kind::Column: {
        const algebra::ExpressionPtr truth = algebra::constant(Value::boolean(!negated));
        return restrict(condition, storage::Comparison::Equal, {&truth, 1});
      }
      case Kind::IsNull:
        return restrict(*arguments[0],
                        negated ? storage::Comparison::IsNotNull : storage::Comparison::IsNull, {});
      case Kind::In:
        return !negated&& restrict(*arguments[0], storage::Comparison::In, arguments.subspan(1));
      case Kind::Compare:
        return !negated && (add_comparison(condition, 0) || add_comparison(condition, 1));
      case Kind::Call:
        return (condition.function->intrinsic == Intrinsic::Like ||
                condition.function->intrinsic == Intrinsic::CaselessLike) &&
               add_like(condition, negated);
      default: return false;
    }
  }

 private:
  static bool is_constant(const algebra::ExpressionPtr& value) {
    return value->kind == algebra::ExpressionKind::Constant;
  }

  std::optional<storage::ColumnId> position_of(const algebra::Expression& value) const {
    const auto id = plain_column(value);
    for (const auto& [position, column] : scan_.columns) {
      if (column.id == id) return position;
    }
    return std::nullopt;
  }

  bool is_fixed(const algebra::Expression& value) const {
    return !algebra::used_columns(value).intersects(scanned_) &&
           algebra::volatility(value) != Volatility::Volatile;
  }

  bool add_comparison(const algebra::Expression& condition, size_t column_side) {
    const auto comparison = kernel_comparison(condition.comparison, column_side == 1);
    return comparison&& restrict(*condition.arguments[column_side], *comparison,
                                 {&condition.arguments[1 - column_side], 1});
  }

  bool add_like(const algebra::Expression& call, bool negated) {
    const auto position = position_of(*call.arguments[0]);
    const algebra::ExpressionPtr& pattern = call.arguments[1];
    if (!position || !is_constant(pattern) || pattern->value.is_null()) return false;
    std::optional<Letters> caseless;
    if (call.function->intrinsic == Intrinsic::CaselessLike)
      caseless = letters_of(call.arguments[0]->type);
    const auto restriction = runtime::like_restriction(
        pool_, *position, pattern->value.datum().string.view(), negated, caseless);
    if (restriction) out_.restrictions.push_back(*restriction);
    return restriction.has_value();
  }

  bool restrict(const algebra::Expression& subject, storage::Comparison comparison,
                std::span<const algebra::ExpressionPtr> operands) {
    const auto position = position_of(subject);
    const auto fixed = [&](const algebra::ExpressionPtr& operand) { return is_fixed(*operand); };
    if (!position || !std::ranges::all_of(operands, fixed)) return false;
    if (!operands.empty() && compares_by_elements(subject.type)) return false;

    storage::Restriction restriction{*position, comparison, static_cast<uint32_t>(operands.size())};
    if (!operands.empty() && std::ranges::all_of(operands, is_constant)) {
      const std::span values = pool_.make_array<Datum>(operands.size());
      for (size_t i = 0; i < operands.size(); ++i) {
        values[i] = pool_.intern(operands[i]->type, operands[i]->value.datum());
      }
      restriction.operands = values.data();
    } else {
      out_.operands.insert(out_.operands.end(), operands.begin(), operands.end());
    }
    out_.restrictions.push_back(restriction);
    return true;
  }

  const algebra::TableScan& scan_;
  algebra::ColumnSet scanned_;
  runtime::ConstantPool& pool_;
  ScanConditions& out_;
};

}  // namespace

ScanConditions::ScanConditions(const algebra::TableScan& scan, runtime::ConstantPool& pool) {
  RestrictionMatcher matcher(scan, pool, *this);
  for (const algebra::ExpressionPtr& filter : scan.filters) {
    if (!matcher.add(*filter)) remaining.push_back(filter);
  }
}

}  // namespace tine::compiler
