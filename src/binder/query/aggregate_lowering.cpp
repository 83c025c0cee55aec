#include "binder/query/aggregate_lowering.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/functions.hpp"
#include "binder/expression/typing.hpp"
#include "functions/collected.hpp"
#include "functions/lowering.hpp"
#include "types/decimal.hpp"
#include "types/type_info.hpp"

namespace tine::binder {
namespace {

using algebra::AggregateFunction;

/// One call being lowered. Each way of lowering returns null if the arguments' types do not suit
/// it.
class AggregateLowering {
 public:
  AggregateLowering(Context& context, std::string_view name, const Expressions& arguments,
                    AggregateSink& sink)
      : context_(context), name_(name), arguments_(arguments), rows_(sink) {}

  ExpressionPtr count() {
    if (arguments_.empty()) return rows_.add(AggregateFunction::CountRows, TypeId::BigInt, nullptr);
    return rows_.count(with_type(context_, arguments_[0]));
  }

  ExpressionPtr sum() { return is_summable() ? rows_.sum(arguments_[0]) : nullptr; }

  ExpressionPtr average() {
    if (!is_summable()) return nullptr;
    const Type type = arguments_[0]->type;
    const ExpressionPtr value = type.is_float() ? argument_as(0, TypeId::Double) : arguments_[0];
    ExpressionPtr total = rows_.sum(value);
    if (total->type.is_integer()) total = cast(total, as_decimal(total->type));
    return apply("/", total, rows_.count(value));
  }

  ExpressionPtr extremum() {
    ExpressionPtr value = sortable(context_, arguments_[0]);
    const TypeId id = value->type.id;
    if (id == TypeId::Boolean || id == TypeId::Uuid || id == TypeId::Bytea) return nullptr;
    if (id == TypeId::Varchar || id == TypeId::Name) value = cast(value, TypeId::Text);
    return rows_.add(name_ == "min" ? AggregateFunction::Min : AggregateFunction::Max, value->type,
                     value);
  }

  ExpressionPtr boolean() {
    const ExpressionPtr value = argument_as(0, TypeId::Boolean);
    if (!value) return nullptr;
    return rows_.add(name_ == "bool_or" ? AggregateFunction::Max : AggregateFunction::Min,
                     value->type, value);
  }

  ExpressionPtr bitwise() {
    const Type type = arguments_[0]->type;
    if (!type.is_integer()) return nullptr;
    const AggregateFunction function = name_ == "bit_and"  ? AggregateFunction::BitAnd
                                       : name_ == "bit_or" ? AggregateFunction::BitOr
                                                           : AggregateFunction::BitXor;
    return rows_.add(function, type, arguments_[0]);
  }

  ExpressionPtr array() {
    const ExpressionPtr value = with_type(context_, arguments_[0]);
    return rows_.over_all(AggregateFunction::Collect, lowering::kArrayOfValues,
                          array_type(value->type), value);
  }

  ExpressionPtr string() {
    const Type type = arguments_[0]->type.id == TypeId::Bytea ? TypeId::Bytea : TypeId::Text;
    const ExpressionPtr value = argument_as(0, type);
    const ExpressionPtr separator = argument_as(1, type);
    if (!value || !separator) return nullptr;
    if (separator->arguments.empty() && used_columns(*separator).empty()) {
      return rows_.over_all(AggregateFunction::Collect, lowering::kJoinStrings, type, value,
                            {separator});
    }
    const ExpressionPtr piece =
        algebra::call(&lowering::kPackPiece, TypeId::Bytea, {value, separator});
    return rows_.over_all(AggregateFunction::Collect, lowering::kJoinPieces, type, piece);
  }

  /// Variances and standard deviations.
  ExpressionPtr spread() {
    const Type type = arguments_[0]->type;
    if (!type.is_number()) return nullptr;
    const bool of_sample = !name_.ends_with("_pop");
    const bool takes_root = name_.starts_with("stddev");
    if (!type.is_float()) return exact_spread(of_sample, takes_root);

    const ExpressionPtr x = argument_as(0, TypeId::Double);
    ExpressionPtr variance = apply("/", rows_.comoment(x, x), degrees(rows_.count(x), of_sample));
    return takes_root ? invoke(context_, "sqrt", {std::move(variance)}) : variance;
  }

  /// Covariance, correlation and regression, of (y, x).
  ExpressionPtr regression() {
    const ExpressionPtr any_y = argument_as(0, TypeId::Double);
    const ExpressionPtr any_x = argument_as(1, TypeId::Double);
    if (!any_y || !any_x) return nullptr;
    if (rows_.is_distinct()) throw not_supported(fmt::format("DISTINCT in {}", name_));
    const ExpressionPtr x = if_then(is_not_null(any_y), any_x);
    const ExpressionPtr y = if_then(is_not_null(any_x), any_y);
    const auto mean = [&](const ExpressionPtr& v) {
      return apply("/", rows_.sum(v), rows_.count(v));
    };
    const auto slope = [&] {
      return apply("/", rows_.comoment(x, y), nonzero(rows_.comoment(x, x)));
    };

    if (name_ == "regr_count") return rows_.count(x);
    if (name_ == "regr_avgx") return mean(x);
    if (name_ == "regr_avgy") return mean(y);
    if (name_ == "regr_sxx") return rows_.comoment(x, x);
    if (name_ == "regr_syy") return rows_.comoment(y, y);
    if (name_ == "regr_sxy") return rows_.comoment(x, y);
    if (name_ == "regr_slope") return slope();
    if (name_ == "regr_intercept") return apply("-", mean(y), apply("*", slope(), mean(x)));
    const ExpressionPtr xy = rows_.comoment(x, y);
    if (name_.starts_with("covar"))
      return apply("/", xy, degrees(rows_.count(x), name_ == "covar_samp"));
    const ExpressionPtr xx = rows_.comoment(x, x);
    const ExpressionPtr scale = nonzero(apply("*", xx, rows_.comoment(y, y)));
    if (name_ == "corr") return apply("/", xy, invoke(context_, "sqrt", {scale}));
    // A horizontal line fits perfectly.
    return if_then(is_not_null(nonzero(xx)), coalesce(apply("/", apply("*", xy, xy), scale),
                                                      cast(integer_constant(1), TypeId::Double)));
  }

  ExpressionPtr percentile() {
    const bool several = arguments_[0]->type.is_array();
    const ExpressionPtr fraction =
        argument_as(0, several ? Type::array_of(TypeId::Double) : Type(TypeId::Double));
    const bool interpolates = name_ == "percentile_cont";
    const bool keeps_type = !interpolates || arguments_[1]->type.id == TypeId::Interval;
    const ExpressionPtr value = keeps_type ? arguments_[1] : argument_as(1, TypeId::Double);
    if (!fraction || !value) return nullptr;
    return rows_.over_all(
        AggregateFunction::Gather,
        interpolates ? lowering::kContinuousPercentile : lowering::kDiscretePercentile,
        several ? array_type(value->type) : value->type, value,
        {boolean_constant(rows_.is_descending()), fraction});
  }

  ExpressionPtr mode() {
    return rows_.over_all(AggregateFunction::Gather, lowering::kMode, arguments_[0]->type,
                          arguments_[0], {boolean_constant(rows_.is_descending())});
  }

  ExpressionPtr unsupported() { throw not_supported(fmt::format("the aggregate {}", name_)); }

 private:
  bool is_summable() const {
    const Type type = arguments_[0]->type;
    if (type.id == TypeId::Unknown) {
      throw Error(sqlstate::kAmbiguousFunction, "function {}(unknown) is not unique", name_);
    }
    return type.is_number() || type.id == TypeId::Interval;
  }

  ExpressionPtr cast(ExpressionPtr value, Type type) const {
    return coerce(context_, std::move(value), type, CastContext::Explicit);
  }
  ExpressionPtr argument_as(size_t index, Type type) const {
    const ExpressionPtr& value = arguments_[index];
    return can_coerce(value->type, type, CastContext::Implicit) ? cast(value, type) : nullptr;
  }
  ExpressionPtr apply(std::string_view symbol, ExpressionPtr left, ExpressionPtr right) const {
    return invoke(context_, symbol, {std::move(left), std::move(right)});
  }
  ExpressionPtr nonzero(const ExpressionPtr& value) const {
    return if_then(compare_values(context_, Comparison::NotEqual, value, integer_constant(0)),
                   value);
  }
  /// The degrees of freedom; NULL if there are none.
  ExpressionPtr degrees(const ExpressionPtr& count, bool of_sample) const {
    const ExpressionPtr lost = bigint_constant(of_sample ? 1 : 0);
    return if_then(algebra::compare(Comparison::Greater, count, lost), apply("-", count, lost));
  }

  /// Sums of powers, which do not cancel where they are exact.
  ExpressionPtr exact_spread(bool of_sample, bool takes_root) {
    constexpr int kWidestSquared = 15;
    const ExpressionPtr& x = arguments_[0];
    const Type decimal = as_decimal(x->type);
    const bool is_narrow = decimal.id == TypeId::Decimal && decimal.precision <= kWidestSquared;
    const ExpressionPtr wide = cast(x, is_narrow ? decimal : Type(TypeId::Numeric));
    return algebra::call(
        takes_root ? &lowering::kExactDeviation : &lowering::kExactVariance, TypeId::Numeric,
        {rows_.count(x), rows_.sum(x), sum_of_squares(wide), boolean_constant(of_sample)});
  }

  ExpressionPtr sum_of_squares(const ExpressionPtr& x) {
    const ExpressionPtr square = apply("*", x, x);
    if (!rows_.is_distinct()) return rows_.sum(square);
    // DISTINCT would take the squares of x and -x for one.
    const auto sum_where = [&](Comparison comparison) {
      const ExpressionPtr has_sign = compare_values(context_, comparison, x, integer_constant(0));
      const ExpressionPtr sum = rows_.sum(if_then(has_sign, square));
      return coalesce(sum, cast(integer_constant(0), sum->type));
    };
    return apply("+", sum_where(Comparison::Less), sum_where(Comparison::Greater));
  }

  Context& context_;
  std::string_view name_;
  const Expressions& arguments_;
  AggregateSink& rows_;
};

struct AggregateEntry {
  std::string_view name;
  size_t arguments;
  ExpressionPtr (AggregateLowering::*lower)();
};

constexpr AggregateEntry kAggregates[] = {
    {"count", 1, &AggregateLowering::count},
    {"sum", 1, &AggregateLowering::sum},
    {"avg", 1, &AggregateLowering::average},
    {"min", 1, &AggregateLowering::extremum},
    {"max", 1, &AggregateLowering::extremum},
    {"bool_and", 1, &AggregateLowering::boolean},
    {"bool_or", 1, &AggregateLowering::boolean},
    {"every", 1, &AggregateLowering::boolean},
    {"bit_and", 1, &AggregateLowering::bitwise},
    {"bit_or", 1, &AggregateLowering::bitwise},
    {"bit_xor", 1, &AggregateLowering::bitwise},
    {"array_agg", 1, &AggregateLowering::array},
    {"string_agg", 2, &AggregateLowering::string},
    {"variance", 1, &AggregateLowering::spread},
    {"var_samp", 1, &AggregateLowering::spread},
    {"var_pop", 1, &AggregateLowering::spread},
    {"stddev", 1, &AggregateLowering::spread},
    {"stddev_samp", 1, &AggregateLowering::spread},
    {"stddev_pop", 1, &AggregateLowering::spread},
    {"corr", 2, &AggregateLowering::regression},
    {"covar_pop", 2, &AggregateLowering::regression},
    {"covar_samp", 2, &AggregateLowering::regression},
    {"regr_avgx", 2, &AggregateLowering::regression},
    {"regr_avgy", 2, &AggregateLowering::regression},
    {"regr_count", 2, &AggregateLowering::regression},
    {"regr_intercept", 2, &AggregateLowering::regression},
    {"regr_r2", 2, &AggregateLowering::regression},
    {"regr_slope", 2, &AggregateLowering::regression},
    {"regr_sxx", 2, &AggregateLowering::regression},
    {"regr_sxy", 2, &AggregateLowering::regression},
    {"regr_syy", 2, &AggregateLowering::regression},
    {"percentile_cont", 2, &AggregateLowering::percentile},
    {"percentile_disc", 2, &AggregateLowering::percentile},
    {"mode", 1, &AggregateLowering::mode},
    {"json_agg", 1, &AggregateLowering::unsupported},
    {"jsonb_agg", 1, &AggregateLowering::unsupported},
    {"json_object_agg", 2, &AggregateLowering::unsupported},
    {"jsonb_object_agg", 2, &AggregateLowering::unsupported},
    {"xmlagg", 1, &AggregateLowering::unsupported},
};

const AggregateEntry* find_aggregate(std::string_view name) {
  const auto* found = std::ranges::find(kAggregates, name, &AggregateEntry::name);
  return found != std::ranges::end(kAggregates) ? found : nullptr;
}

}  // namespace

ExpressionPtr AggregateSink::count(ExpressionPtr argument) {
  return add(AggregateFunction::Count, TypeId::BigInt, std::move(argument));
}

ExpressionPtr AggregateSink::sum(ExpressionPtr argument) {
  Type type = argument->type.unmodified();
  if (type.id == TypeId::SmallInt || type.id == TypeId::Integer) {
    type = TypeId::BigInt;
  } else if (type.id == TypeId::BigInt || argument->type.id == TypeId::Decimal) {
    type = Type::decimal(Type::kMaxPrecision, argument->type.scale);
  }
  return add(AggregateFunction::Sum, type, std::move(argument));
}

ExpressionPtr AggregateSink::over_all(AggregateFunction keeping, const Function& function,
                                      Type result, ExpressionPtr values, const Expressions& more) {
  const Type type = values->type;
  Expressions arguments{add(keeping, lowering::Collected::kType, std::move(values)), null_of(type)};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return algebra::call(&function, result, std::move(arguments));
}

ExpressionPtr AggregateSink::comoment(ExpressionPtr x, ExpressionPtr y) {
  if (x != y) x = algebra::call(&lowering::kPackPoint, lowering::kPointType, {x, std::move(y)});
  return add(AggregateFunction::Comoment, TypeId::Double, std::move(x));
}

bool is_aggregate(std::string_view name) { return find_aggregate(name) != nullptr; }

bool is_ordered_set_aggregate(std::string_view name) {
  return name == "mode" || name.starts_with("percentile_");
}

ExpressionPtr lower_aggregate(Context& context, std::string_view name, const Expressions& arguments,
                              AggregateSink& sink) {
  const AggregateEntry& entry = *find_aggregate(name);
  ExpressionPtr result;
  if (arguments.size() == entry.arguments || (arguments.empty() && name == "count")) {
    AggregateLowering lowering(context, name, arguments, sink);
    result = (lowering.*entry.lower)();
  }
  if (!result) throw no_such_function(name, arguments);
  return result;
}

}  // namespace tine::binder
