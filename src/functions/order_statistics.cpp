#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "functions/collected.hpp"
#include "functions/lowering.hpp"
#include "memory/charged.hpp"
#include "types/array.hpp"
#include "types/calendar.hpp"
#include "types/compare.hpp"

namespace tine::lowering {
namespace {

/// Integers and floats are ordered as words.
template <class Cell>
struct WordOrder {
  using Key = int64_t;

  static Key key_of(const char* row) {
    Cell cell;
    std::memcpy(&cell, row, sizeof cell);
    if constexpr (std::is_floating_point_v<Cell>) {
      return flip_if_negative(
          std::bit_cast<Key>(std::isnan(cell) ? std::abs(double{cell}) : double{cell}));
    } else {
      return cell;
    }
  }

  static Datum value_of(Key key) {
    if constexpr (!std::is_floating_point_v<Cell>) return Datum::of_int(key);
    const auto number = std::bit_cast<double>(flip_if_negative(key));
    return std::is_same_v<Cell, float> ? Datum::of_float(static_cast<float>(number))
                                       : Datum::of_double(number);
  }

  static Key flip_if_negative(Key bits) { return bits ^ (bits >> 63 & INT64_MAX); }
  bool operator()(Key a, Key b) const { return a < b; }
};

struct DatumOrder {
  using Key = Datum;

  Key key_of(const char* row) const { return values->value_in(row); }
  static Datum value_of(const Key& key) { return key; }
  bool operator()(const Key& a, const Key& b) const {
    poll_interrupt();
    return compare(values->type(), a, b) < 0;
  }

  const Collected* values;
};

template <class Visit>
Datum with_order(const Collected& values, Visit visit) {
  switch (values.type().physical()) {
    case Physical::Int16: return visit(WordOrder<int16_t>());
    case Physical::Int32: return visit(WordOrder<int32_t>());
    case Physical::Int64: return visit(WordOrder<int64_t>());
    case Physical::Float: return visit(WordOrder<float>());
    case Physical::Double: return visit(WordOrder<double>());
    default: return visit(DatumOrder{&values});
  }
}

/// Finds the values at given places of their order, without sorting them.
template <class Order>
class Selection {
 public:
  using Key = Order::Key;
  using Keys = boost::container::small_vector<Key, 64, ChargedAllocator<Key>>;

  Selection(const Collected& values, Order order)
      : values_(values), order_(order), count_(values.size()) {}

  size_t count() const { return count_; }

  /// For many questions.
  const Keys& sort() {
    take_all();
    boost::sort::pdqsort(keys_.begin(), keys_.end(), order_);
    is_sorted_ = true;
    return keys_;
  }

  /// Those at `place` and, if `with_next`, at the one after.
  std::pair<Datum, Datum> at(size_t place, bool with_next) {
    if (!is_sorted_ && !take_those_near(place)) take_all();
    const auto wanted = keys_.begin() + (place - skipped_);
    if (!is_sorted_) std::nth_element(keys_.begin(), wanted, keys_.end(), order_);
    const auto next = !with_next   ? wanted
                      : is_sorted_ ? wanted + 1
                                   : std::min_element(wanted + 1, keys_.end(), order_);
    return {order_.value_of(*wanted), order_.value_of(*next)};
  }

 private:
  void take_all() {
    if (keys_.size() == count_) return;
    keys_.clear();
    keys_.reserve(count_);
    skipped_ = 0;
    values_.for_each_row([&](const char* row) { keys_.push_back(order_.key_of(row)); });
  }

  /// Floyd and Rivest's step: two values of a sample nearly always enclose the place and the next.
  bool take_those_near(size_t place) {
    constexpr size_t kFewestSampled = 2048;
    if (count_ < kFewestSampled) return false;
    const size_t step = static_cast<size_t>(2 * std::cbrt(static_cast<double>(count_))) | 1;
    keys_.clear();
    values_.for_each_row([&](const char* row) { keys_.push_back(order_.key_of(row)); }, step);
    boost::sort::pdqsort(keys_.begin(), keys_.end(), order_);
    const auto margin = static_cast<size_t>(2 * std::sqrt(static_cast<double>(keys_.size())));
    const bool has_low = place / step > margin;
    const bool has_high = place / step + margin < keys_.size();
    const Key low = keys_[has_low ? place / step - margin : 0];
    const Key high = keys_[has_high ? place / step + margin : 0];

    keys_.clear();
    size_t below = 0;
    values_.for_each_row([&](const char* row) {
      const Key key = order_.key_of(row);
      const bool is_below = has_low & order_(key, low);
      below += is_below;
      if (!(is_below | (has_high & order_(high, key)))) [[unlikely]]
        keys_.push_back(key);
    });
    skipped_ = below;
    return below <= place && std::min(place + 2, count_) <= below + keys_.size();
  }

  const Collected& values_;
  Order order_;
  size_t count_;
  Keys keys_;
  size_t skipped_ = 0;  ///< Values that come before all of `keys_`.
  bool is_sorted_ = false;
};

Datum interpolate_between(Type type, const Datum& low, const Datum& high, double weight) {
  if (type.id == TypeId::Double) {
    return Datum::of_double(low.double_precision +
                            weight * (high.double_precision - low.double_precision));
  }
  // What is left of a month or of a day spills into the next smaller field.
  const Interval& a = low.interval;
  const Interval& b = high.interval;
  const double months = weight * (static_cast<double>(b.months) - a.months);
  const double days =
      weight * (static_cast<double>(b.days) - a.days) + 30 * (months - std::trunc(months));
  const long double microseconds =
      weight * (static_cast<long double>(b.microseconds) - a.microseconds) +
      kMicrosPerDay * (days - std::trunc(days));
  return Datum::of_interval({std::llrint(a.microseconds + microseconds),
                             static_cast<int32_t>(a.days + static_cast<int64_t>(days)),
                             static_cast<int32_t>(a.months + static_cast<int64_t>(months))});
}

template <class Order>
Datum percentile(Selection<Order>& selection, Type type, double fraction, bool descending,
                 bool interpolates) {
  if (!(fraction >= 0 && fraction <= 1))
    throw Error(sqlstate::kNumericValueOutOfRange, "percentile value {} is not between 0 and 1",
                fraction);
  const size_t last = selection.count() - 1;
  const double exact = interpolates
                           ? fraction * static_cast<double>(last)
                           : std::max(std::ceil(fraction * static_cast<double>(last + 1)), 1.0) - 1;
  const auto place = static_cast<size_t>(exact);
  const double weight = exact - static_cast<double>(place);
  if (weight == 0) return selection.at(descending ? last - place : place, false).first;
  const auto [lower, higher] = selection.at(descending ? last - place - 1 : place, true);
  return descending ? interpolate_between(type, higher, lower, weight)
                    : interpolate_between(type, lower, higher, weight);
}

template <bool kInterpolates>
Datum percentiles(const Call& call) {
  constexpr size_t kMostSelected = 16;
  const Collected values(call);
  if (values.empty() || call[3].is_null) return Datum::null();
  return with_order(values, [&](auto order) {
    Selection selection(values, order);
    const auto at = [&](const Datum& fraction) {
      if (fraction.is_null) return fraction;
      return percentile(selection, values.type(), fraction.double_precision, call[2].integer != 0,
                        kInterpolates);
    };
    if (!call.types[3].is_array()) return at(call[3]);
    ChargedVector<Datum> results = array_elements(TypeId::Double, call[3]);
    if (results.size() > kMostSelected) selection.sort();
    std::ranges::transform(results, results.begin(), at);
    return make_array(values.type(), results, call.scratch);
  });
}

/// Of several, the first in the order.
Datum most_frequent_value(const Call& call) {
  const Collected values(call);
  if (values.empty()) return Datum::null();
  return with_order(values, [&](auto order) {
    Selection selection(values, order);
    const auto& sorted = selection.sort();
    Datum best;
    size_t longest = 0;
    for (auto start = sorted.begin(), end = start; start != sorted.end(); start = end) {
      const Datum value = order.value_of(*start);
      end = std::find_if(start, sorted.end(), [&](const auto& key) {
        return order(*start, key) && !equal(values.type(), value, order.value_of(key));
      });
      const auto length = static_cast<size_t>(end - start);
      if (length > longest || (length == longest && call[2].integer != 0))
        std::tie(best, longest) = std::pair(value, length);
    }
    return best;
  });
}

}  // namespace

const Function kContinuousPercentile{
    .name = "percentile_cont", .implementation = percentiles<true>, .strict = false};
const Function kDiscretePercentile{
    .name = "percentile_disc", .implementation = percentiles<false>, .strict = false};
const Function kMode{.name = "mode", .implementation = most_frequent_value, .strict = false};

}  // namespace tine::lowering
