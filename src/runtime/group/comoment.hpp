#pragma once

#include <cmath>
#include <cstdint>

#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::runtime {

/// The sum of (x - mean of x) * (y - mean of y) over a set of points. All zeros is the empty set.
///
/// Two sets merge by the formula of Chan, Golub and LeVeque, which never subtracts sums of squares.
/// Coordinates count from one of the set's own points, so a large offset that all share costs no
/// digits, and nothing outside the set has a bearing on it.
struct Comoment {
  /// `point` is the argument of algebra::AggregateFunction::Comoment.
  static Comoment of(Type type, const Datum& point);

  void add(double x, double y) noexcept {
    Comoment point;
    point.count = 1;
    point.origin_x = x;
    point.origin_y = y;
    point.sum_of_products = std::isfinite(x) && std::isfinite(y) ? 0 : NAN;
    merge(point);
  }
  void merge(const Comoment& other) noexcept;

  bool empty() const noexcept { return count == 0; }
  /// NaN if a coordinate is not finite. Throws if finite ones have overflowed.
  double result() const;

  // Generated code adds most points itself.
  double count = 0;
  double origin_x = 0;
  double origin_y = 0;
  double sum_x = 0;  ///< Of the distances from the origin.
  double sum_y = 0;
  double sum_of_products = 0;
};

}  // namespace tine::runtime
